"""Exploring the design space: all that needs many runs."""
