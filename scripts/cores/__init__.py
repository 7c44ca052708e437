"""The commands that write, check and simulate a core or a memory."""
