source $::env(_COMMON)/magic.tcl
# LibreLane places the feedback by this scale.
set file [open $::env(STEP_DIR)/cif_scale.txt w]
puts $file [format %.4f [cif scale out]]
close $file

drc off
gds read $::env(CURRENT_GDS)
# These give the order of each cell's pins.
foreach models $::env(CELL_SPICE_MODELS) {
    readspice $models
}
load $::env(DESIGN_NAME) -dereference
file mkdir $::env(STEP_DIR)/extraction
cd $::env(STEP_DIR)/extraction
extract do local
foreach unwanted {capacitance coupling resistance adjust} {
    extract no $unwanted
}
# Two wires with one label must not count as joined.
extract unique all
extract
ext2spice lvs
ext2spice -o $::env(SAVE_SPICE) $::env(DESIGN_NAME).ext
feedback save $::env(STEP_DIR)/feedback.txt
