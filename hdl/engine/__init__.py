"""The in-place radix-2 engine, which the memory-based architectures share."""
