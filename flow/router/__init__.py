"""A detailed router on the process's grid of tracks. Its search is in `engine/`, in C."""
