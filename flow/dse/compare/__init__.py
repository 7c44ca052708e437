"""Runs side by side: finding them, ranking them, and writing the result."""
