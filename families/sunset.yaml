# The sunset: a two-loop self-energy whose three lines have different masses.
# An example in Feng, Li, Liu, Ma and Zhang, "An Algorithm for the Symbolic Reduction of Multi-loop Feynman
# Integrals via Generating Functions".
name: sunset
loop_momenta: [l1, l2]
external_momenta: [K]
kinematics:
  invariants: [s, m1, m2, m3]  # Every symbol besides the dimension d.
  scalar_products:
    K^2: s

# An integral's five indices are the powers of these denominators, in this order.
propagators:
  - l1^2 - m1^2
  - l2^2 - m2^2
  - (l1 + l2 - K)^2 - m3^2
isps:  # Irreducible scalar products, which occur only in the numerator.
  - l1*K
  - l2*K

masters: 4  # Optional: the known count for the top sector. The result is checked against it.
cutoff: 2   # Optional: the highest degree M0 of the operators that the first rounds solve for.
