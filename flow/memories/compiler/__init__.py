"""What runs inside OpenRAM's process. It imports OpenRAM and NumPy, and nothing of fftforge."""
