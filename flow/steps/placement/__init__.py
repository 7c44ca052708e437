"""Placing the cells."""
