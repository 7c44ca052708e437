"""From MyHDL to Verilog modules."""
