"""From Verilog to a checked layout, with LibreLane."""
