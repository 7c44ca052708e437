"""A macro's delays and energies, from ngspice."""
