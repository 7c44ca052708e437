"""Global placement for the logic between two rows of blocks, where the wires along them limit what fits."""
