"""Makes a netlist of cells meet its clock in the least area, by the timing tables of the slow corner."""
