# The family of families/massive_double_box.yaml in s and u = -s - t, the variables that the problem box2l uses.
name: massive_double_box
loop_momenta: [l1, l2]
external_momenta: [k1, k2, k3, k4]
kinematics:
  invariants: [s, u, mm]
  momentum_conservation: {k4: -k1 - k2 - k3}
  scalar_products:
    k1^2: 0
    k2^2: 0
    k3^2: 0
    k4^2: 0
    (k1 + k2)^2: s
    (k1 + k3)^2: u
propagators:
  - l1^2 - mm
  - (l1 + k1)^2 - mm
  - (l1 + k1 + k2)^2 - mm
  - l2^2 - mm
  - (l2 - l1)^2 - mm
  - (l2 + k1 + k2)^2 - mm
  - (l2 - k4)^2 - mm
isps:
  - (l1 - k4)^2
  - (l2 + k1)^2
