"""From Verilog to standard cells."""
