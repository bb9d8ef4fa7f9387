# A pentagon and two boxes in a row, with five light-like legs. It has the 316 masters of arXiv:2411.18697.
name: pentagon_box_box
loop_momenta: [l1, l2, l3]
external_momenta: [p1, p2, p3, p4, p5]
kinematics:
  invariants: [s12, s23, s34, s45, s15]
  momentum_conservation: {p5: -p1 - p2 - p3 - p4}
  scalar_products: {
    p1^2: 0, p2^2: 0, p3^2: 0, p4^2: 0, p5^2: 0,
    (p1 + p2)^2: s12, (p2 + p3)^2: s23, (p3 + p4)^2: s34, (p4 + p5)^2: s45, (p1 + p5)^2: s15,
  }
propagators: [
  l1^2, (l1 - p1)^2, (l1 - p1 - p2)^2, (l1 - p1 - p2 - p3)^2,   # The pentagon.
  l2^2, (l2 - p1 - p2 - p3)^2,
  l3^2, (l3 - p1 - p2 - p3)^2, (l3 + p5)^2,
  (l1 - l2)^2, (l2 - l3)^2,                                     # The two inner rungs.
]
isps: [(l1 + p5)^2, (l2 - p1)^2, (l2 - p1 - p2)^2, (l2 + p5)^2, (l3 - p1)^2, (l3 - p1 - p2)^2, (l1 - l3)^2]
