# Loads the circuit whose files circuit.py has linked into this folder.
foreach library [lsort [glob view*.lib]] {
    read_liberty $library
}
read_verilog netlist.v
link_design $::env(DESIGN_NAME)
read_sdc constraints.sdc
if {[file exists parasitics.spef]} {
    read_spef parasitics.spef
    set_propagated_clock [all_clocks]
} else {
    source wires.tcl
    fftforge::estimate_wires
}
