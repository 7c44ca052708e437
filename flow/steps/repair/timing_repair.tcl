source $::env(_COMMON)/openroad.tcl
source $::env(_COMMON)/trees.tcl
source $::env(_TUNER)/placed.tcl
source [file dirname [info script]]/limits.tcl
source [file dirname [info script]]/delays.tcl

set has_blocks [expr {[llength $::env(_BLOCKS)] > 0}]

# Mending after routing is slow, so repair needs a margin for crosstalk and for wires that differ from the estimate,
# as they do most between blocks. What that does to a slack grows with the delays in it, so the margin is a derating. A
# fixed one could never be met by a latch that borrows time.
proc add_margin {} {
    # Between blocks, most of the clock's delay is in its trunk, which the router keeps clear of other wires.
    set_timing_derate -clock -early [expr {$::has_blocks ? 0.89 : 0.86}]
    set_timing_derate -clock -late [expr {$::has_blocks ? 1.12 : 1.17}]
    # A wider margin on the clock would put the enables of its gates beyond repair.
    set more [expr {0.02 * $::has_blocks + 0.04 * $::env(FFTFORGE_RETRIES)}]
    set_timing_derate -data -early [expr {0.9 - $more}]
    set_timing_derate -data -late [expr {1.05 + $more}]
    hasten_blocks
    if {$::has_blocks} {
        # At an output, no error in the clock tree cancels out. More load calls for a stronger buffer there.
        set_load [expr {2.1 * [process loads output]}] [all_outputs]
    }
}

# A new estimate discards all timing, so it waits until more than a `few` cells have been added since the last.
proc estimate_new_wires {few} {
    if {$::trees::count > $::estimated_cells + $few} {
        estimate_parasitics -placement
        set ::estimated_cells $::trees::count
    }
}

# Hold repair times the design again after each cell that it adds, which may take a second. These add most of them
# at once. Inputs come first, since they arrive long before a deep clock tree does, and reach many registers.
proc add_delays {is_first} {
    # A small design is timed quickly, so it gets too few, and further rounds. In a large one, what the first round
    # leaves is missed at the fast corner.
    set rounds {inputs most inputs most inputs most}
    if {$::is_large} {
        set rounds [concat [expr {$is_first ? {inputs least inputs fast} : {}}] {ends least ends fast}]
    }
    foreach {points reckoned} $rounds {
        set cells $::trees::count
        delay_$points $reckoned
        if {!$::is_large && $::trees::count == $cells} break
        estimate_new_wires [expr {100 * $::is_large}]
    }
}

# The margin covers what little is left.
proc is_met {slack} {
    expr {$slack > -0.01 * $::env(CLOCK_PERIOD)}
}

# OpenROAD's repair takes minutes and gains less than the tuner. But only it puts buffers along a long wire.
proc repair_setup {} {
    for {set round 0} {$::env(FFTFORGE_TUNER) && $round < 3 && [set before [worst_slack -max]] < -0.001} {incr round} {
        puts "The least slack is $before"
        tuner::tune $::env(STEP_DIR) [expr {0.035 * $::env(CLOCK_PERIOD)}]
        legalise
        estimate_parasitics -placement
        if {[set after [worst_slack -max]] < 0.7 * $before || [is_met $after]} break
    }
    puts "The least slack is [worst_slack -max]"
    if {$::env(FFTFORGE_TUNER) && (!$::has_blocks || [is_met [worst_slack -max]])} return
    log_cmd repair_timing -verbose -setup {*}[options {
        -setup_margin PL_RESIZER_SETUP_SLACK_MARGIN  -max_buffer_percent PL_RESIZER_SETUP_MAX_BUFFER_PCT
        -repair_tns PL_RESIZER_SETUP_REPAIR_TNS_PCT  -max_utilization PL_RESIZER_SETUP_MAX_UTIL_PCT
    }] {*}[switches {
        -skip_buffering !PL_RESIZER_SETUP_BUFFERING  -skip_buffer_removal !PL_RESIZER_SETUP_BUFFER_REMOVAL
        -skip_gate_cloning !PL_RESIZER_SETUP_GATE_CLONING
    }]
}

# It underrates what its buffers cost in setup, so at first it must leave a `share` of the period.
proc repair_hold {{share 0.06}} {
    set ::estimated_cells $::trees::count
    add_delays [expr {$share > 0}]
    if {[worst_slack -min] >= $::env(PL_RESIZER_HOLD_SLACK_MARGIN)} return
    # OpenROAD refuses to start with wires that are out of date.
    estimate_new_wires 0
    set margin [expr {$::env(PL_RESIZER_SETUP_SLACK_MARGIN) + $share * $::env(CLOCK_PERIOD)}]
    log_cmd repair_timing -verbose -hold -setup_margin $margin {*}[options {
        -hold_margin PL_RESIZER_HOLD_SLACK_MARGIN
        -max_buffer_percent PL_RESIZER_HOLD_MAX_BUFFER_PCT
        -repair_tns PL_RESIZER_HOLD_REPAIR_TNS_PCT  -max_utilization PL_RESIZER_HOLD_MAX_UTIL_PCT
    }] {*}[switches {-allow_setup_violations PL_RESIZER_ALLOW_SETUP_VIOS}]
}

# Whether every limit holds, with hardly more cells than there were.
proc has_settled {cells} {
    set over [expr {[sta::max_slew_violation_count] + [sta::max_capacitance_violation_count]}]
    expr {!$over && [llength [$::block getInsts]] < $cells + 10}
}

read_current_odb
set is_large [expr {$has_blocks || [llength [$::block getInsts]] > 15000}]
set_propagated_clock [all_clocks]
set_dont_touch_objects
helper set_rc
add_margin
estimate_parasitics -placement
foreach repair [expr {$::env(PL_RESIZER_FIX_HOLD_FIRST) ? {repair_hold repair_setup} : {repair_setup repair_hold}}] {
    $repair
}
legalise

# New cells push others aside, whose wires then grow. Less moves in each round.
choose_buffers
foreach round {1 2 3} {
    set cells [llength [$::block getInsts]]
    repair_limits
    legalise
    estimate_parasitics -placement
    # A large design takes long to time, so its hold waits for the last round.
    if {$is_large && $round < 3 && ![has_settled $cells]} continue
    if {[worst_slack -min] < $::env(PL_RESIZER_HOLD_SLACK_MARGIN) / 2} {
        unset_dont_use [cell delay]
        repair_hold 0
        choose_buffers
        legalise
    }
    if {$is_large || [has_settled $cells]} break
}
unset_dont_touch_objects
write_views
