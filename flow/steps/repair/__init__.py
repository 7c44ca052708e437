"""Buffers and sizes for slew, setup and hold."""
