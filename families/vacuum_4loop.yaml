# The non-planar four-loop vacuum graph with one mass, which is set to 1. FMFT calls it X. It has 15 masters.
name: vacuum_4loop
loop_momenta: [k1, k2, k3, k4]
propagators: [
  k1^2 - 1, k2^2 - 1, k3^2 - 1, k4^2 - 1,
  (k1 - k4)^2 - 1, (k2 - k4)^2 - 1, (k3 - k4)^2 - 1,
  (k1 - k2)^2 - 1, (k1 - k3)^2 - 1, (k1 - k2 - k3)^2 - 1,
]
top_sectors: ["0111111111"]   # The first denominator is only a numerator.
