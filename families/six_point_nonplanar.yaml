# A non-planar two-loop graph with six light-like legs, as in Kira 3's examples. It has 313 masters.
name: six_point_nonplanar
loop_momenta: [l1, l2]
external_momenta: [p1, p2, p3, p4, p5]
kinematics:
  invariants: [s12, s13, s14, s15, s23, s24, s34, s35]
  scalar_products: {
    p1^2: 0, p2^2: 0, p3^2: 0, p4^2: 0, p5^2: 0, (p1 + p2 + p3 + p4 + p5)^2: 0,
    (p1 + p2)^2: s12, (p1 + p3)^2: s13, (p1 + p4)^2: s14, (p1 + p5)^2: s15,
    (p2 + p3)^2: s23, (p2 + p4)^2: s24, (p3 + p4)^2: s34, (p3 + p5)^2: s35,
    (p4 + p5)^2: 0,   # A slice of the kinematics.
  }
propagators: [
  l1^2, (l1 + p1)^2, (l1 + p1 + p2)^2,
  l2^2, (l2 + p3)^2,
  (l1 + l2 + p1 + p2 + p3)^2, (l1 + l2)^2, (l1 + l2 - p4)^2, (l1 + l2 - p4 - p5)^2,
]
isps: [(l2 + p1)^2, (l2 + p2)^2, (l2 + p4)^2, (l2 + p5)^2]
