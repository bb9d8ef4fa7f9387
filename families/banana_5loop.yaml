# The five-loop banana with equal masses. It has 6 masters, of which one is a product of tadpoles.
name: banana_5loop
loop_momenta: [l1, l2, l3, l4, l5]
external_momenta: [p]
kinematics:
  invariants: [s, mm]   # mm is the squared mass.
  scalar_products: {p^2: s}
propagators: [l1^2 - mm, l2^2 - mm, l3^2 - mm, l4^2 - mm, l5^2 - mm, (l1 + l2 + l3 + l4 + l5 - p)^2 - mm]
isps: [l1*p, l2*p, l3*p, l4*p, l5*p, l1*l2, l1*l3, l1*l4, l1*l5, l2*l3, l2*l4, l2*l5, l3*l4, l3*l5]
