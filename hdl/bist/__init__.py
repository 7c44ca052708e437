"""The memories' built-in self-test: one March C- controller, and a checker at each memory."""
