# Repair takes the weakest buffer, and overloads it. So those are held back, and a second pass sizes the rest.
rename repair_design plain_repair_design
proc repair_design {args} {
    set weak [get_lib_cells {*/sky130_fd_sc_hd__buf_1 */sky130_fd_sc_hd__clkbuf_1}]
    set_dont_use $weak
    plain_repair_design {*}$args
    plain_repair_design {*}$args
    unset_dont_use $weak
}

source $::env(_WRAPPED_SCRIPT)
