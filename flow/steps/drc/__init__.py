"""The design rule checks."""
