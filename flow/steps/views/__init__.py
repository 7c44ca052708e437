"""The LEF and the picture of a layout."""
