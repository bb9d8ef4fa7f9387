# All five-loop vacuum integrals with one mass, which is set to 1. Each graph is a subsector of one of four cubic ones.
name: vacuum_5loop
loop_momenta: [k1, k2, k3, k4, k5]
propagators: [
  k1^2 - 1, k2^2 - 1, k3^2 - 1, k4^2 - 1, k5^2 - 1,
  (k1 - k3)^2 - 1, (k1 - k4)^2 - 1, (k1 - k5)^2 - 1,
  (k2 - k3)^2 - 1, (k2 - k4)^2 - 1, (k2 - k5)^2 - 1,
  (k3 - k5)^2 - 1, (k4 - k5)^2 - 1, (k1 + k2 - k4)^2 - 1, (k3 - k4)^2 - 1,
]
top_sectors:   # No graph has all 15 lines.
  - "111111111101001"
  - "111101111111100"
  - "111011111101011"
  - "111011100111111"
