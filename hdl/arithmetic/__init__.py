"""Fixed-point blocks. sim/arithmetic.py holds the bit-true model of each."""
