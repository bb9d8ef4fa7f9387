# The massless kite. Its top sector has no master: every integral falls into subsectors.
# An example in Feng, Li, Liu, Ma and Zhang, "An Algorithm for the Symbolic Reduction of Multi-loop Feynman
# Integrals via Generating Functions".
name: kite
loop_momenta: [l1, l2]
external_momenta: [K]
kinematics:
  invariants: [s]
  scalar_products:
    K^2: s
propagators:
  - l1^2
  - (l1 - K)^2
  - l2^2
  - (l2 - K)^2
  - (l1 - l2)^2  # The line that both loops share.
masters: 0
