# The three-loop tennis court whose fourth leg has the squared mass m1, as in Kira 3's examples. It has 166 masters.
name: tennis_court_1mass
loop_momenta: [l1, l2, l3]
external_momenta: [p1, p2, p3]
kinematics:
  invariants: [s, t, m1]
  scalar_products: {p1^2: 0, p2^2: 0, p3^2: 0, (p1 + p2)^2: s, (p1 + p3)^2: t, (p1 + p2 + p3)^2: m1}
propagators: [
  l1^2, (l1 + p1)^2,
  (l1 - l2)^2, (l3 - l1)^2, (l3 - l2)^2,   # The inner lines.
  l3^2, (l3 + p1 + p2 + p3)^2,
  (l2 + p1)^2, (l2 + p1 + p2)^2, (l2 + p1 + p2 + p3)^2,
]
isps: [l2^2, (l1 - p2)^2, (l1 - p3)^2, (l3 - p1)^2, (l3 - p2)^2]
