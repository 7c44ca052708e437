"""The antenna rules across the edge of a block."""
