source $::env(_TCL_ENV_IN)
set layout [readnet spice $::env(STEP_DIR)/layout.spice]
set netlist [readnet verilog /dev/null]
foreach models $::env(_MODELS) {
    readnet spice $models $netlist
}
readnet verilog $::env(STEP_DIR)/netlist.v $netlist
lvs "$layout $::env(DESIGN_NAME)" "$netlist $::env(DESIGN_NAME)" $::env(NETGEN_SETUP) \
    $::env(STEP_DIR)/reports/lvs.netgen.rpt -blackbox -json
