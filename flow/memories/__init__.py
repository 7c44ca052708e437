"""OpenRAM macros in the flow, and what is done with a single memory."""
