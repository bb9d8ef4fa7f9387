# The three-loop tennis court, with four light-like legs. The five ISPs are left for gfreduce to add.
name: tennis_court_3loop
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
  - (l1 - l3)^2
  - (l1 + k1)^2
  - (l1 + k1 + k2)^2
  - (l2 + k1 + k2)^2
  - (l2 - k4)^2
  - (l2 - l3)^2
  - (l1 - l2)^2
  - l3^2
  - (l3 + k1)^2
  - (l3 - k4)^2
