"""From a config to a layout and its record."""
