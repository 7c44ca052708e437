"""The die, its rows and the places of macros."""
