# The sunset without masses. Each of its integrals is a product of Gamma functions.
# An example in Feng, Li, Liu, Ma and Zhang, "An Algorithm for the Symbolic Reduction of Multi-loop Feynman
# Integrals via Generating Functions".
name: sunset_massless
loop_momenta: [l1, l2]
external_momenta: [K]
kinematics:
  invariants: [s]
  scalar_products:
    K^2: s
propagators:
  - l1^2
  - l2^2
  - (l1 + l2 - K)^2
isps:
  - l1*K
  - l2*K
masters: 1
