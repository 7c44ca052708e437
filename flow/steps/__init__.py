"""The flow's LibreLane steps, one folder for each stage."""
