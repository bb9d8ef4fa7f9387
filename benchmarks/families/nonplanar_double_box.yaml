# The non-planar double box of families/nonplanar_double_box.yaml, with ISPs that are squares.
name: nonplanar_double_box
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
  - (l1 - k1)^2
  - (l1 - k1 - k2)^2
  - l2^2
  - (l2 + k4)^2
  - (l2 - l1 + k1 + k2 + k4)^2  # The leg k3 enters between this line and the next.
  - (l2 - l1)^2
isps:
  - (l1 + k4)^2
  - (l2 - k1)^2
masters: 2
