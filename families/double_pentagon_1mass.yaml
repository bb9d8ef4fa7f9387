# The non-planar double pentagon whose fifth leg has the squared mass s55, as in Kira 3's examples. It has 142 masters.
name: double_pentagon_1mass
loop_momenta: [l1, l2]
external_momenta: [p1, p2, p3, p4]
kinematics:
  invariants: [s12, s13, s14, s23, s34, s55]
  scalar_products: {
    p1^2: 0, p2^2: 0, p3^2: 0, p4^2: 0,
    (p1 + p2)^2: s12, (p1 + p3)^2: s13, (p1 + p4)^2: s14, (p2 + p3)^2: s23, (p3 + p4)^2: s34,
    (p1 + p2 + p3 + p4)^2: s55,
  }
propagators: [
  l1^2, (l1 + p1)^2, (l1 + p1 + p2)^2,
  l2^2, (l2 + p3)^2,
  (l1 + l2 + p1 + p2 + p3)^2, (l1 + l2 - p4)^2, (l1 + l2)^2,
]
isps: [(l2 + p1)^2, (l2 + p2)^2, (l2 + p4)^2]
