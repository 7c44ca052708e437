"""What a core is, and its MyHDL blocks."""
