# Mends a routed design by its extracted wires. It moves as little as it can, so that most wires can stay.
source $::env(_COMMON)/openroad.tcl
source $::env(_COMMON)/trees.tcl
source $::env(_TUNER)/placed.tcl
source $::env(_REPAIR)/delays.tcl
source [file dirname [info script]]/overloads.tcl

# The load of each net's wire, in pF. One `over` a limit, which may be at another corner than the tuner's, counts double.
proc routed_wires {over} {
    set corner [sta::find_corner [lindex $::env(RSZ_CORNERS) 0]]
    set wires {}
    foreach net [get_nets *] {
        dict set wires [sta::sta_to_db_net $net] [expr {1e12 * [$net wire_capacitance $corner max]}]
    }
    foreach net $over {
        dict set wires $net [expr {2 * [dict get $wires $net]}]
    }
    return $wires
}

# The legaliser would undo the mirroring of cells that have not changed.
proc legalise_gently {} {
    check_fit
    set before [lmap instance [$::block getInsts] {list $instance [$instance getOrient]}]
    placer::legalise $::env(STEP_DIR)
    foreach {instance orientation} [concat {*}$before] {
        if {[list [$instance getOrient] $orientation] ni {{R0 MY} {MX R180}}} continue
        set place [$instance getLocation]
        $instance setOrient $orientation
        $instance setLocation {*}$place
    }
    check_placement
}

read_current_odb
remove_fillers
set_propagated_clock [all_clocks]
set_dont_touch_objects
hasten_blocks
foreach corner $::env(RSZ_CORNERS) {
    dict for {corners spef} $::env(CURRENT_SPEF) {
        if {![string match $corners $corner]} continue
        foreach side {min max} factor [process corners miller_factors] {
            read_spef -corner $corner -$side -coupling_reduction_factor $factor $spef
        }
    }
}
set over [strengthen_drivers]
puts "The least slack is [set slack [worst_slack -max]]"
# A new cell discards the parasitics of its nets, so the tuner's are taken first.
set wires [expr {$slack < 0 ? [routed_wires $over] : {}}]
delay_inputs
delay_ends
# The tuner changes much else, which may bring other nets over their limits.
if {[dict size $wires]} {
    tuner::tune $::env(STEP_DIR) [expr {0.015 * $::env(CLOCK_PERIOD)}] $wires
} else {
    foreach net $over {
        relieve $net
    }
}
legalise_gently
unset_dont_touch_objects
write_views
