"""Readers of the files that describe any process."""
