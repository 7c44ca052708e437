"""Proofs that two descriptions of a circuit do the same."""
