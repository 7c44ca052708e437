"""What the commands do that need one run, or none, and make no layout."""
