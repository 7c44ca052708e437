source $::env(_COMMON)/openroad.tcl
source $::env(_COMMON)/trees.tcl
source $::env(_TUNER)/placed.tcl
source [file dirname [info script]]/limits.tcl

set has_blocks [expr {[llength $::env(_BLOCKS)] > 0}]

# Nothing is repaired after routing, so repair needs a margin for crosstalk and for wires that differ from the estimate,
# as they do most between blocks. What that does to a slack grows with the delays in it, so the margin is a derating. A
# fixed one could never be met by a latch that borrows time.
proc add_margin {} {
    set more [expr {0.02 * $::has_blocks}]
    set_timing_derate -clock -early [expr {0.86 - $more}]
    set_timing_derate -clock -late [expr {1.17 + $more}]
    # A wider margin on the clock would put the enables of its gates beyond repair.
    set more [expr {$more + 0.04 * $::env(FFTFORGE_RETRIES)}]
    set_timing_derate -data -early [expr {0.9 - $more}]
    set_timing_derate -data -late [expr {1.05 + $more}]
    if {$::has_blocks} {
        # At an output, no error in the clock tree cancels out. More load calls for a stronger buffer there.
        set_load [expr {2.1 * [process loads output]}] [all_outputs]
    }
}

# How many delay cells this pin's or port's hold needs and its setup allows, after the `earlier` ones before it.
proc delays_for {point {earlier 0}} {
    set lack [expr {$::env(PL_RESIZER_HOLD_SLACK_MARGIN) - [get_property $point slack_min]}]
    if {$lack <= 0} {
        return 0
    }
    lassign [process loads delay_ns] least most
    # A small design is timed quickly, so it gets too few, and further rounds.
    set count [expr {ceil($lack / ($::is_large ? $least : $most))}]
    expr {int(max(0, min($count, floor([get_property $point slack_max] / $most)) - $earlier))}
}

# Pairs of some pins and the delay cells to put before them. What setup forbids at the root of a buffer tree, a branch
# may allow, or some of the loads on one.
proc tree_delays {point net earlier} {
    if {[get_property $point slack_min] >= $::env(PL_RESIZER_HOLD_SLACK_MARGIN)} return
    set found [list [trees::loads_of $net] [set count [delays_for $point $earlier]]]
    incr earlier $count
    set groups {}
    foreach load [trees::loads_of $net] {
        set cell [$load getInst]
        set inputs [lmap pin [$cell getITerms] {expr {[$pin isInputSignal] ? $pin : [continue]}}]
        if {[llength $inputs] > 1} {
            dict lappend groups [delays_for [get_pins [$load getName]] $earlier] $load
        } elseif {[set output [$cell getFirstOutput]] ne "NULL" && [$output getNet] ne "NULL"} {
            lappend found {*}[tree_delays [get_pins [$output getName]] [$output getNet] $earlier]
        }
    }
    concat $found [lreverse $groups]
}

proc delay_inputs {} {
    set counts [lmap port [all_inputs -no_clocks] {tree_delays $port [[sta::sta_to_db_port $port] getNet] 0}]
    foreach {pins count} [concat {*}$counts] {
        if {!$count} continue
        set nodes [lmap pin $pins {trees::node_of $pin}]
        lassign [trees::source_of [[lindex $pins 0] getNet]] x y
        lassign [trees::middle $nodes] far_x far_y
        set step [expr {min(1.0 / ($count + 1), 30 / (1 + hypot($far_x - $x, $far_y - $y)))}]
        # A delay cell is too weak for a tree's branch.
        set kinds [concat [lrepeat [expr {[trees::load_of $nodes] > 0.03}] {buffers 4}] [lrepeat $count delay]]
        foreach kind $kinds {
            set pins [list [trees::insert_before $pins $kind input_delay \
                [expr {$x + $count * $step * ($far_x - $x)}] [expr {$y + $count * $step * ($far_y - $y)}]]]
            incr count -1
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

# Hold repair times the design again after each cell that it adds, which may take a second. These add most of them
# at once. Inputs come first, since they arrive long before a deep clock tree does, and reach many registers.
proc add_delays {} {
    foreach mend [expr {$::is_large ? {delay_inputs delay_ends delay_ends} : {delay_inputs delay_inputs delay_inputs}}] {
        set cells $::trees::count
        $mend
        if {$::trees::count == $cells && !$::is_large} break
        estimate_parasitics -placement
    }
}

# OpenROAD's repair takes minutes and gains less than the tuner. But only it puts buffers along a long wire.
proc repair_setup {} {
    for {set round 0} {$::env(FFTFORGE_TUNER) && $round < 3 && [set before [worst_slack -max]] < -0.001} {incr round} {
        puts "The least slack is $before"
        tuner::tune $::env(STEP_DIR) [expr {0.035 * $::env(CLOCK_PERIOD)}]
        legalise
        estimate_parasitics -placement
        # The margin covers what little is left.
        if {[set after [worst_slack -max]] < 0.7 * $before || $after > -0.01 * $::env(CLOCK_PERIOD)} break
    }
    puts "The least slack is [worst_slack -max]"
    if {$::env(FFTFORGE_TUNER) && !$::has_blocks} return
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
    add_delays
    set margin [expr {$::env(PL_RESIZER_SETUP_SLACK_MARGIN) + $share * $::env(CLOCK_PERIOD)}]
    log_cmd repair_timing -verbose -hold -setup_margin $margin {*}[options {
        -hold_margin PL_RESIZER_HOLD_SLACK_MARGIN
        -max_buffer_percent PL_RESIZER_HOLD_MAX_BUFFER_PCT
        -repair_tns PL_RESIZER_HOLD_REPAIR_TNS_PCT  -max_utilization PL_RESIZER_HOLD_MAX_UTIL_PCT
    }] {*}[switches {-allow_setup_violations PL_RESIZER_ALLOW_SETUP_VIOS}]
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
    if {[worst_slack -min] < $::env(PL_RESIZER_HOLD_SLACK_MARGIN) / 2} {
        unset_dont_use [cell delay]
        repair_hold 0
        choose_buffers
        legalise
    }
    set over [expr {[sta::max_slew_violation_count] + [sta::max_capacitance_violation_count]}]
    if {!$over && [llength [$::block getInsts]] < $cells + 10} break
}
unset_dont_touch_objects
write_views
