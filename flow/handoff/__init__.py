"""What goes with a core's Verilog: the data sheet, drivers, firmware and the C model."""
