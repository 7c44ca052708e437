"""The commands that measure many cores, or one in many ways."""
