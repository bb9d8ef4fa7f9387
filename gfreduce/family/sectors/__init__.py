"""What U + F and shifts of momenta say of a family's sectors: zeros and symmetries."""
