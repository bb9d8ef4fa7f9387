# The four-loop banana with equal masses. The nine ISPs are left for gfreduce to add.
name: banana_4loop
loop_momenta: [l1, l2, l3, l4]
external_momenta: [K]
kinematics:
  invariants: [s, mm]   # mm is the squared mass.
  scalar_products: {K^2: s}
propagators:
  - l1^2 - mm
  - l2^2 - mm
  - l3^2 - mm
  - l4^2 - mm
  - (l1 + l2 + l3 + l4 - K)^2 - mm
