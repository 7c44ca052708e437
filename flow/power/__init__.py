"""Power from simulated switching activity."""
