# The massless one-loop box. Its four propagators span all scalar products, so it has no ISP.
name: box
loop_momenta: [l1]
external_momenta: [k1, k2, k3, k4]
kinematics:
  invariants: [s, t]
  momentum_conservation: {k4: -k1 - k2 - k3}
  scalar_products:
    k1^2: 0
    k2^2: 0
    k3^2: 0
    k4^2: 0
    (k1 + k2)^2: s
    (k2 + k3)^2: t
propagators:
  - l1^2
  - (l1 + k1)^2
  - (l1 + k1 + k2)^2
  - (l1 - k4)^2
masters: 1
