# LibreLane's scripts estimate the wires again after every change, which takes longer than the changes do. Here that
# waits until a command needs them.
rename estimate_parasitics estimate_parasitics_now
proc estimate_parasitics {args} {
    set ::wanted_estimate $args
}

proc has_blocks {} {
    llength [get_lib_cells -quiet */fftforge_latch_ram_*]
}

proc catch_up_on_wires {args} {
    if {[info exists ::wanted_estimate]} {
        # The long wires to the blocks lie side by side, which adds to their capacitance.
        foreach corner [expr {[has_blocks] ? [lsearch -all -inline [lln::get_corner_names] *_ss_*] : {}}] {
            set_wire_rc -corner $corner -capacitance 0.00023 -resistance 0.0006
        }
        estimate_parasitics_now {*}$::wanted_estimate
        unset ::wanted_estimate
    }
}
foreach command {repair_design repair_timing repair_clock_nets clock_tree_synthesis} {
    trace add execution $command enter catch_up_on_wires
}
