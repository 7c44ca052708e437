"""What any architecture can have around it: a frame buffer, a cyclic prefix, a bin index and `tlast`."""
