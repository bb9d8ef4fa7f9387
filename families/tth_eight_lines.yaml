# Two loops for a top pair with a Higgs boson, along a line lam in phase space. The top's mass is 1. This is the problem
# tth2l_b25 of magv/ibp-benchmark. It has 168 masters.
name: tth_eight_lines
loop_momenta: [l1, l2]
external_momenta: [q1, q2, p1, p2]
kinematics:
  invariants: [lam]
  scalar_products: {
    q1^2: 0, q2^2: 0, p1^2: 1, p2^2: 1,
    (q1 + q2)^2: 397/45,
    2*p1*q2: 79/24 - 2897/2856*lam,
    2*p2*q1: 306/79 - 4003/3950*lam,
    2*p1*(q1 + q2): 397/45 - 768/329,
    2*p2*(q1 + q2): 397/45 - 149/60,
    (p1 + p2)^2: 12/23 + 397/45 - 149/60 - 768/329,
  }
propagators: [
  l1^2, (l1 - p1 - p2)^2, (l1 - q1)^2, (l1 - q1 - q2)^2,
  l2^2 - 1, (l1 - p1)^2 - 1, (l1 + l2 - p1 - p2)^2 - 1, (l1 + l2 - q1 - q2)^2 - 1,
]
isps: [(l2 - q1)^2, (l2 - q2)^2, (l2 - p1)^2]
