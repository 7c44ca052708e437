"""Studies that set cores, or the word lengths of one core, side by side."""
