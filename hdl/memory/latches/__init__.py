"""Storage built from latches: RAMs, their banks for layout, and delay rings."""
