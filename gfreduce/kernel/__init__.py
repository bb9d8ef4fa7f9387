"""The compiled kernel: arithmetic modulo a prime, sparse elimination, plans and the programs that they compile to."""
