"""Lists of integrals, amplitudes, points and values."""
