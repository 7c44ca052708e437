"""Running steps: their cache, processes, progress and the pool of workers."""
