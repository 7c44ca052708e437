# LibreLane's scripts estimate the wires again after every change, which takes longer than the changes do. Here that
# waits until a command needs them.
rename estimate_parasitics estimate_parasitics_now
proc estimate_parasitics {args} {
    set ::wanted_estimate $args
}

proc catch_up_on_wires {args} {
    if {[info exists ::wanted_estimate]} {
        estimate_parasitics_now {*}$::wanted_estimate
        unset ::wanted_estimate
    }
}
foreach command {repair_design repair_timing repair_clock_nets clock_tree_synthesis} {
    trace add execution $command enter catch_up_on_wires
}
