"""Running many configs at once, on Dask."""
