"""A macro's GDS: mending it, its design rules, and its transistors against the schematic."""
