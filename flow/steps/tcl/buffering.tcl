source [file dirname [info script]]/lazy_wires.tcl
source [file dirname [info script]]/long_nets.tcl

# Repair overloads the weakest buffers, and takes the largest for any long wire. So it gets only those in between,
# and a second pass sizes what the first has added.
rename repair_design plain_repair_design
proc repair_design {args} {
    set held [get_lib_cells [lmap name {buf_1 buf_6 buf_8 buf_12 clkbuf_1 clkbuf_8 clkbuf_16} {string cat */*__ $name}]]
    set_dont_use $held
    if {[llength $::env(_BLOCKS)]} {
        buffer_wide_nets
        strengthen_long_nets
        shun_weak_buffers
    }
    plain_repair_design {*}$args
    plain_repair_design {*}$args
}

source $::env(_WRAPPED_SCRIPT)
