source $::env(_COMMON)/openroad.tcl
source $::env(_ROUTER)/tcl/design.tcl
source $::env(_ROUTER)/tcl/wires.tcl
read_current_odb

set folder $::env(STEP_DIR)
set nets [grid_router::write_design $folder/design.txt]
if {[lsearch -not [lmap net $nets {$net getWire}] NULL] >= 0} {
    write_def $folder/earlier.def
}
python fftforge.flow.router.run $folder $::env(RT_MAX_LAYER) $::env(TECH_LEF) {*}$::env(CELL_LEFS) {*}$::env(MACRO_LEFS)
file delete $folder/earlier.def
set troubles [grid_router::draw_wires $folder/routes.txt $nets [process layers]]

# Violations that it leaves are counted, as OpenROAD's are.
set report [open $folder/$::env(DESIGN_NAME).drc w]
puts -nonewline $report [join $troubles \n]
close $report
utl::metric_integer route__drc_errors [llength $troubles]
write_views
