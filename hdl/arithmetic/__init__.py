"""Fixed-point blocks. sim/models/arithmetic.py holds the bit-true model of each."""
