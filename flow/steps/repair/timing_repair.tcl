source $::env(_COMMON)/openroad.tcl
source $::env(_COMMON)/trees.tcl

# Nothing is repaired after routing, and between blocks the routed wires differ most from the estimated ones. What
# that does to a slack grows with the delays in it, so the margin is a derating. A fixed one could never be met by a
# latch that borrows time.
proc add_margin {} {
    set_timing_derate -clock -early 0.92
    set_timing_derate -clock -late 1.08
    set_timing_derate -data -early 0.88
    set_timing_derate -data -late 1.07
    # At an output, no error in the clock tree cancels out. More load calls for a stronger buffer there.
    set_load [expr {2.1 * [process loads output]}] [all_outputs]
}

# How many delay cells would mend this pin's or port's hold, if its setup allows.
proc delays_for {point} {
    set lack [expr {$::env(PL_RESIZER_HOLD_SLACK_MARGIN) - [get_property $point slack_min]}]
    if {$lack <= 0} {
        return 0
    }
    lassign [process loads delay_ns] least most
    set count [expr {int(ceil($lack / $least))}]
    expr {$most * $count < [get_property $point slack_max] ? $count : 0}
}

proc delay_inputs {} {
    set counts [lmap port [all_inputs -no_clocks] {list [[sta::sta_to_db_port $port] getNet] [delays_for $port]}]
    foreach {net count} [concat {*}$counts] {
        lassign [trees::source_of $net] x y
        for {} {$count} {incr count -1} {
            trees::insert_before [trees::loads_of $net] delay input_delay [expr {$x + 30 * $count}] $y
        }
    }
}

proc delay_ends {} {
    set pins [lmap path [find_timing_paths -path_delay min -group_path_count 1000000 \
        -slack_max $::env(PL_RESIZER_HOLD_SLACK_MARGIN)] {$path pin}]
    set counts [lmap pin [lsort -unique $pins] {list [get_full_name $pin] [sta::sta_to_db_pin $pin] [delays_for $pin]}]
    puts "[llength $counts] pins miss their hold time"
    foreach {name pin count} [concat {*}[lsort -index 0 $counts]] {
        for {} {$count && $pin ne "NULL"} {incr count -1} {
            trees::insert_before [list $pin] delay hold_delay {*}[lrange [trees::node_of $pin] 0 1]
        }
    }
}

# Hold repair times the design again after each cell that it adds, which takes a second here. These add most of them
# at once. Inputs come first, since they arrive long before a deep clock tree does, and reach many registers.
proc add_delays {} {
    foreach mend {delay_inputs delay_ends delay_ends} {
        $mend
        estimate_parasitics -placement
    }
}

proc repair_setup {} {
    log_cmd repair_timing -verbose -setup {*}[options {
        -setup_margin PL_RESIZER_SETUP_SLACK_MARGIN  -max_buffer_percent PL_RESIZER_SETUP_MAX_BUFFER_PCT
        -repair_tns PL_RESIZER_SETUP_REPAIR_TNS_PCT  -max_utilization PL_RESIZER_SETUP_MAX_UTIL_PCT
    }] {*}[switches {
        -skip_buffering !PL_RESIZER_SETUP_BUFFERING  -skip_buffer_removal !PL_RESIZER_SETUP_BUFFER_REMOVAL
        -skip_gate_cloning !PL_RESIZER_SETUP_GATE_CLONING
    }]
}

proc repair_hold {} {
    if {[llength $::env(_BLOCKS)]} add_delays
    log_cmd repair_timing -verbose -hold {*}[options {
        -setup_margin PL_RESIZER_SETUP_SLACK_MARGIN  -hold_margin PL_RESIZER_HOLD_SLACK_MARGIN
        -max_buffer_percent PL_RESIZER_HOLD_MAX_BUFFER_PCT
        -repair_tns PL_RESIZER_HOLD_REPAIR_TNS_PCT  -max_utilization PL_RESIZER_HOLD_MAX_UTIL_PCT
    }] {*}[switches {-allow_setup_violations PL_RESIZER_ALLOW_SETUP_VIOS}]
}

read_current_odb
set_propagated_clock [all_clocks]
set_dont_touch_objects
helper set_rc
if {[llength $::env(_BLOCKS)]} add_margin
estimate_parasitics -placement
foreach repair [expr {$::env(PL_RESIZER_FIX_HOLD_FIRST) ? {repair_hold repair_setup} : {repair_setup repair_hold}}] {
    $repair
}
legalise
unset_dont_touch_objects
write_views
