"""A detailed router on sky130's track grid. Its search is in `engine/`, in C."""
