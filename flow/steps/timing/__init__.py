"""Static timing, before and after layout."""
