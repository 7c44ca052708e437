"""Measuring the standard cells and wires, to write Liberty and extraction rules of our own."""
