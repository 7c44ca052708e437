source [file dirname [info script]]/lazy_wires.tcl
source [file dirname [info script]]/trees.tcl

# Nothing is repaired after routing, and between blocks the routed wires differ most from the estimated ones. What
# that does to a slack grows with the delays in it, so the margin is a derating. A fixed one could never be met by a
# latch that borrows time.
proc add_margin {} {
    set_timing_derate -clock -early 0.92
    set_timing_derate -clock -late 1.08
    set_timing_derate -data -early 0.88
    set_timing_derate -data -late 1.07
    # At an output, no error in the clock tree cancels out. More load calls for a stronger buffer there.
    set_load 0.07 [all_outputs]
}

# How many delay cells would mend this pin's or port's hold, if its setup allows. One takes 0.9 to 1.8 ns when slow.
proc delays_for {point} {
    set lack [expr {$::env(PL_RESIZER_HOLD_SLACK_MARGIN) - [get_property $point slack_min]}]
    if {$lack <= 0} {
        return 0
    }
    set count [expr {int(ceil($lack / 0.9))}]
    expr {1.8 * $count < [get_property $point slack_max] ? $count : 0}
}

proc delay_inputs {} {
    set counts [lmap port [all_inputs -no_clocks] {list [[sta::sta_to_db_port $port] getNet] [delays_for $port]}]
    foreach {net count} [concat {*}$counts] {
        lassign [trees::source_of $net] x y
        for {} {$count} {incr count -1} {
            trees::insert_before [trees::loads_of $net] dlygate4sd3_1 input_delay [expr {$x + 30 * $count}] $y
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
            trees::insert_before [list $pin] dlygate4sd3_1 hold_delay {*}[lrange [trees::node_of $pin] 0 1]
        }
    }
}

# Hold repair times the design again after each cell that it adds, which takes a second here. These add most of them
# at once. Inputs come first, since they arrive long before a deep clock tree does, and reach many registers.
proc prepare_repair {command args} {
    add_margin
    catch_up_on_wires
    foreach mend [expr {"-hold" in $command ? {delay_inputs delay_ends delay_ends} : {}}] {
        $mend
        estimate_parasitics_now -placement
    }
}
if {[llength $::env(_BLOCKS)]} {
    trace add execution repair_timing enter prepare_repair
}

source $::env(_WRAPPED_SCRIPT)
