# The double pentagon: a non-planar two-loop family with five light-like legs, and five scales.
name: double_pentagon
loop_momenta: [l1, l2]
external_momenta: [k1, k2, k3, k4, k5]
kinematics:
  invariants: [s12, s23, s34, s45, s15]
  momentum_conservation: {k5: -k1 - k2 - k3 - k4}
  scalar_products:
    k1^2: 0
    k2^2: 0
    k3^2: 0
    k4^2: 0
    k5^2: 0
    (k1 + k2)^2: s12
    (k2 + k3)^2: s23
    (k3 + k4)^2: s34
    (k4 + k5)^2: s45
    (k1 + k5)^2: s15
propagators:
  - l1^2
  - (l1 - k1)^2
  - (l1 - k1 - k2)^2
  - l2^2
  - (l2 - k1 - k2 - k3)^2
  - (l2 + k5)^2
  - (l1 - l2)^2
  - (l1 - l2 + k3)^2
isps:
  - (l1 + k5)^2
  - (l2 - k1)^2
  - (l2 - k1 - k2)^2
