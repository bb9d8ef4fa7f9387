"""The family file, seed equations, derivatives, dimension shifts, zero sectors and symmetries."""
