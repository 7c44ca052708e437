"""Radix-2 decimation-in-time SDF, for interleaved streams."""
