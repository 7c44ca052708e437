"""sky130 settings, and finding or assembling the PDK."""
