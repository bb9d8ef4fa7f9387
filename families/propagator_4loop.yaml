# A massless non-planar self-energy with four loops, which Forcer calls no1. It has 21 masters.
name: propagator_4loop
loop_momenta: [l1, l2, l3, l4]
external_momenta: [Q]
kinematics:
  invariants: [q2]
  scalar_products: {Q^2: q2}
propagators: [
  l1^2, l2^2, l3^2, l4^2,
  (Q - l4)^2, (Q - l1 + l2 - l4)^2, (Q - l1 + l2 - l3)^2, (Q - l1)^2,
  (l2 - l3)^2, (l3 - l4)^2, (l1 - l2)^2,
]
isps: [(l1 - l3)^2, (l1 - l4)^2, (l2 - l4)^2]
