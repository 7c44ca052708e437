"""Primitives that stand for technology cells. Designs name these, never a foundry cell."""
