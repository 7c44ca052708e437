"""Bit-true models, sample files, simulator drivers and accuracy measures."""
