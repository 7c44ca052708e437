"""What the steps of several stages share."""
