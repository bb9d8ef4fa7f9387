# The planar double box of families/double_box.yaml, with ISPs that are squares, as other programs usually take it.
name: double_box
loop_momenta: [l1, l2]
external_momenta: [k1, k2, k3, k4]
kinematics:
  invariants: [s, t]
  momentum_conservation: {k4: -k1 - k2 - k3}
  scalar_products:
    k1^2: 0
    k2^2: 0
    k3^2: 0
    k4^2: 0
    (k1 + k2)^2: s
    (k2 + k3)^2: t
propagators:
  - l1^2
  - (l1 + k1)^2
  - (l1 + k1 + k2)^2
  - l2^2
  - (l2 - l1)^2       # The rung between the two boxes.
  - (l2 + k1 + k2)^2
  - (l2 - k4)^2
isps:
  - (l1 - k4)^2
  - (l2 + k1)^2
masters: 2
