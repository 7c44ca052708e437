"""Stuck-at test patterns: finding them, simulating their faults, and writing them out."""
