# The scattering of two classical bodies at three loops. y is the product of their velocities. It has 129 masters.
name: gravity_3loop
loop_momenta: [k1, k2, k3]
external_momenta: [q, u1, u2]
kinematics:
  invariants: [y]
  scalar_products: {q^2: -1, u1^2: 1, u2^2: 1, u1*u2: y, q*u1: 0, q*u2: 0}
propagators: [
  k1*u1, k2*u1, k3*u2,   # The delta functions of the worldlines.
  k1*u2, k2*u2, k3*u1,
  -k1^2, -k2^2, -k3^2,
  -(k1 - q)^2, -(k2 - q)^2, -(k3 - q)^2,
  -(k1 - k2)^2, -(k2 - k3)^2, -(k3 - k1)^2,
]
cuts: [1, 2, 3]
top_sectors: [
  "111011010101101", "111011101010101", "111101100011110", "111110100011011",
  "111010001100111", "111000011100111", "111010101011111", "111100101011111",
]
