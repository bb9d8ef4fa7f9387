"""From a program to exact coefficients."""
