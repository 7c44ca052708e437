"""Radix-2 multi-path delay commutator."""
