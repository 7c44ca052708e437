"""The architectures, a folder each. None imports another."""
