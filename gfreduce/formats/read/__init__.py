"""Lists of integrals, amplitudes, bases, points and values."""
