# The share of the rows' free sites that the cells take, each with `padding` more sites. OpenROAD's own function
# for this crashes when they do not fit.
proc padded_density {padding} {
    set block [ord::get_db_block]
    set site [[lindex [$block getRows] 0] getSite]
    set free [tcl::mathop::+ {*}[lmap row [$block getRows] {$row getSiteCount}]]
    set taken 0
    foreach instance [$block getInsts] {
        set master [$instance getMaster]
        set sites [expr {[$master getWidth] / [$site getWidth]}]
        if {![$instance isFixed]} {
            incr taken [expr {$sites + $padding}]
        } elseif {![$master isBlock]} {
            incr free -$sites
        }
    }
    expr {double($taken) / $free}
}

# The placer spreads area evenly, which packs the pins of small gates too closely to route. Padding every cell
# spreads the pins too. It shrinks if the cells would not fit, and the density follows from it.
rename global_placement plain_global_placement
proc global_placement {args} {
    set left [expr {[lsearch -exact $args -pad_left] + 1}]
    set right [expr {[lsearch -exact $args -pad_right] + 1}]
    set sites [lindex $args $left]
    while {$sites > 0 && [padded_density [expr {2 * $sites}]] > 0.85} {
        incr sites -1
    }
    lset args $left $sites
    lset args $right $sites
    if {!$::env(_OWN_DENSITY)} {
        set density [gpl::get_global_placement_uniform_density -pad_left $sites -pad_right $sites]
        lset args [lsearch -exact $args -density]+1 [expr {min(1, max(0.6, $density + 0.025))}]
    }
    plain_global_placement {*}$args
}

source $::env(_WRAPPED_SCRIPT)
