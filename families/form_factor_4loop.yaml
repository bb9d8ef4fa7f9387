# A massless non-planar vertex with four loops and two light-like legs, as in pySecDec's example formfactor4L.
name: form_factor_4loop
loop_momenta: [l1, l2, l3, l4]
external_momenta: [p2, p3]
kinematics:
  invariants: [q2]
  scalar_products: {p2^2: 0, p3^2: 0, (p2 + p3)^2: q2}
propagators: [
  l1^2, l2^2, (l2 + p2)^2, l3^2, l4^2, (l1 - l2 + l3 - l4 + p3)^2,
  (l1 - l2 + l3 - l4)^2, (l1 - l2)^2, (l1 + p2 + p3)^2, (l1 - l2 + l3 + p3)^2, (l2 - l3 + p2)^2, (l3 - l4)^2,
]
isps: [(l1 + p2)^2, (l3 + p2)^2, (l4 + p2)^2, (l1 - l3)^2, (l1 - l4)^2, (l2 + p3)^2]
