# The placer spreads area evenly, which packs the pins of small gates too closely to route. Padding every cell
# spreads the pins too. It shrinks if the cells would not fit, and the density follows from it.
rename global_placement plain_global_placement
proc global_placement {args} {
    set left [expr {[lsearch -exact $args -pad_left] + 1}]
    set right [expr {[lsearch -exact $args -pad_right] + 1}]
    for {set sites [lindex $args $left]} {$sites >= 0} {incr sites -1} {
        lset args $left $sites
        lset args $right $sites
        set density [gpl::get_global_placement_uniform_density -pad_left $sites -pad_right $sites]
        if {$density <= 0.88} break
    }
    if {!$::env(_OWN_DENSITY)} {
        lset args [lsearch -exact $args -density]+1 [expr {min(1, max(0.6, $density + 0.025))}]
    }
    plain_global_placement {*}$args
}

source $::env(_WRAPPED_SCRIPT)
