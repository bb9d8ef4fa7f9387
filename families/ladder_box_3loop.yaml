# The three-loop ladder: three massless boxes in a row, with four light-like legs.
name: ladder_box_3loop
loop_momenta: [l1, l2, l3]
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
  - (l2 + k1 + k2)^2
  - l3^2
  - (l3 + k1 + k2)^2
  - (l3 - k4)^2
  - (l1 - l2)^2       # The two inner rungs.
  - (l2 - l3)^2
isps:
  - (l1 - k4)^2
  - (l2 + k1)^2
  - (l2 - k4)^2
  - (l3 + k1)^2
  - (l1 - l3)^2
