source $::env(_COMMON)/magic.tcl
source $::env(SCRIPTS_DIR)/magic/common/read.tcl
drc off
# The abstracts say where the macros' layers lie. With their GDS, Magic would visit every shape.
read_tech_lef
read_pdk_gds
read_extra_gds
load (UNNAMED)
read_def
# The supplies need no antenna areas.
foreach {nets pin} {VDD_NETS VDD_PIN GND_NETS GND_PIN} {
    lappend supplies $::env([expr {[info exists ::env($nets)] ? $nets : $pin}])
}
lef nocheck {*}$supplies
lef write $::env(SAVE_LEF) -hide
