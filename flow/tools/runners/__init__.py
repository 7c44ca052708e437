"""Scripts that launchers start in a Python of their own. They import nothing from fftforge."""
