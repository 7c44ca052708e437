"""The commands on netlists and layouts, and the tools that make them."""
