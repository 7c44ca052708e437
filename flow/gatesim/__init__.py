"""Timing a netlist, and simulating it with its delays."""
