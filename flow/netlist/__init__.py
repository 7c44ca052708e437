"""Gate-level netlists: reading, writing, and what their cells do."""
