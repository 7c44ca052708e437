"""Global placement for the band of logic between blocks, where the wires along the band limit what fits."""
