# A non-planar double box of single-top production; mt2 and mw2 are the squared masses of the top and the W.
# The momenta p1 and p2 come in, p3 goes out, and the top leaves with p1 + p2 - p3.
name: single_top_box
loop_momenta: [l1, l2]
external_momenta: [p1, p2, p3]
kinematics:
  invariants: [s, t, mt2, mw2]
  scalar_products:
    p1^2: 0
    p2^2: 0
    p3^2: 0
    (p1 + p2)^2: s
    (p3 - p1)^2: t
    (p1 + p2 - p3)^2: mt2
propagators:
  - l1^2
  - l2^2
  - (l1 - p3)^2
  - (l2 - p1)^2
  - (l1 + p1 + p2 - p3)^2 - mt2
  - (l1 - l2 + p1 + p2 - p3)^2 - mt2
  - (l1 - l2 + p1 - p3)^2 - mw2
isps:
  - (l1 - p1)^2
  - (l2 - p2 - p3)^2
