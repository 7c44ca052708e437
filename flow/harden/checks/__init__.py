"""The checks that run outside LibreLane."""
