# A path to an output bears all the error in the clock tree's estimate, and timing repair stops as soon as it is met. So
# on the paths with little to spare, this helps each gate that has a slow edge.
source $::env(_COMMON)/openroad.tcl
source $::env(_COMMON)/trees.tcl

set spare [expr {0.1 * $::env(CLOCK_PERIOD)}]
set slow_edge 0.3
set edge_worth_a_buffer 0.6

proc paths_to_outputs {} {
    find_timing_paths -path_delay max -to [all_outputs] -group_path_count 100000 -sort_by_slack -slack_max $::spare
}

# Each gate's edge, by name.
proc slow_gates {} {
    set gates {}
    foreach pin [concat {*}[lmap path [paths_to_outputs] {lmap point [get_property $path points] {$point pin}}]] {
        set edge [edge_at $pin]
        if {![$pin is_top_level_port] && [$pin is_driver] && $edge > $::slow_edge} {
            dict set gates [[[sta::sta_to_db_pin $pin] getInst] getName] $edge
        }
    }
    return $gates
}

# Some slow gates come in one size only.
proc strengthen {gate edge} {
    if {[set drive [strength_of $gate]] eq "" || $drive > 2} return
    set net [[set driver [$gate getFirstOutput]] getNet]
    if {[set stronger [stronger_kind $gate]] ne ""} {
        puts "[$gate getName] becomes $stronger"
        change_to $gate $stronger
    } elseif {$edge > $::edge_worth_a_buffer && ![llength [$net getBTerms]]} {
        puts "[$gate getName] gets a buffer"
        trees::insert_before [inputs_of $net] {buffers 2} slow_edge {*}[lrange [trees::node_of $driver] 0 1]
    }
}

proc report_outputs {} {
    estimate_parasitics -placement
    foreach path [lrange [paths_to_outputs] 0 9] {
        puts "[get_full_name [$path pin]] has [get_property $path slack] ns to spare"
    }
}

read_current_odb
set_propagated_clock [all_clocks]
set_dont_touch_objects
helper set_rc
report_outputs
dict for {name edge} [slow_gates] {
    strengthen [[ord::get_db_block] findInst $name] $edge
}
legalise
unset_dont_touch_objects
report_outputs

write_views
