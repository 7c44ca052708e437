"""Layout against netlist."""
