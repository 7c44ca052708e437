"""Netlists of standard cells: reading them, and simulating them with delays."""
