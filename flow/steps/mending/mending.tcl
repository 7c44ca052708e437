# Mends a routed design by its extracted wires. It moves as little as it can, so that most wires can stay.
source $::env(_COMMON)/openroad.tcl
source $::env(_COMMON)/trees.tcl
source $::env(_TUNER)/placed.tcl
source [file dirname [info script]]/delays.tcl

proc nets_over_limits {} {
    set pins [concat [sta::check_slew_limits NULL 1 NULL max] [sta::check_capacitance_limits NULL 1 NULL max]]
    set names [lmap pin $pins {expr {[$pin net] eq "NULL" ? [continue] : [[sta::sta_to_db_net [$pin net]] getName]}}]
    lmap name [lsort -unique $names] {$::block findNet $name}
}

# Wires that give way to the changed ones grow, and would bring these over in turn. But each change moves more wires,
# so only the `most` nearest count, and only where there is time for a buffer.
proc nets_near_limits {over most} {
    set limit [process loads most_slew_ns]
    set near [lmap net [$::block getNets] {
        if {[$net getSigType] ne "SIGNAL" || [llength [$net getBTerms]] || [set driver [$net getFirstOutput]] eq "NULL"} continue
        set edge [edge_at [set pin [get_pins [$driver getName]]]]
        if {$edge < 0.85 * $limit || $net in $over || [get_property $pin slack_max] < $limit} continue
        list $edge $net
    }]
    lmap each [lrange [lsort -real -decreasing -index 0 $near] 0 $most-1] {lindex $each 1}
}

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

# Buffers take over half of the load or more.
proc relieve {net} {
    set nodes [lmap pin [trees::loads_of $net] {trees::node_of $pin}]
    if {![llength $nodes]} return
    set source [trees::source_of $net]
    set half [expr {[trees::load_of [linsert $nodes end [list {*}$source 0]]] / 2}]
    trees::reduce $net $nodes [expr {[$net getSigType] eq "CLOCK" ? {clock_buffers 8} : {buffers 4}}] $half $source 0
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
puts "The least slack is [set slack [worst_slack -max]]"
puts "[llength [set over [nets_over_limits]]] nets are over a limit"
set wires [routed_wires $over]
if {[llength $over] && $slack >= 0} {
    lappend over {*}[nets_near_limits $over [expr {20 + [llength $over]}]]
}
delay_inputs
delay_ends
# The tuner changes much else, which may bring other nets over their limits.
if {$slack < 0} {
    tuner::tune $::env(STEP_DIR) [expr {0.015 * $::env(CLOCK_PERIOD)}] $wires
} else {
    foreach net $over {
        relieve $net
    }
}
legalise_gently
unset_dont_touch_objects
write_views
