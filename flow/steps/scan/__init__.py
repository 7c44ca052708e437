"""Inserting scan chains, and ordering them after placement."""
