# A path to an output bears all the error in the clock tree's estimate, and timing repair stops as soon as it is met. So
# on the paths with little to spare, this strengthens each gate with a slow edge.
source $::env(SCRIPTS_DIR)/openroad/common/io.tcl
source $::env(SCRIPTS_DIR)/openroad/common/resizer.tcl

set spare [expr {0.1 * $::env(CLOCK_PERIOD)}]
set slow_edge 0.3

proc paths_to_outputs {} {
    find_timing_paths -path_delay max -to [all_outputs] -group_path_count 100000 -sort_by_slack -slack_max $::spare
}

proc slow_gates {} {
    set gates {}
    foreach pin [concat {*}[lmap path [paths_to_outputs] {lmap point [get_property $path points] {$point pin}}]] {
        if {![$pin is_top_level_port] && [$pin is_driver]
            && max([get_property $pin slew_max_rise], [get_property $pin slew_max_fall]) > $::slow_edge} {
            lappend gates [[[sta::sta_to_db_pin $pin] getInst] getName]
        }
    }
    lsort -unique $gates
}

proc strengthen {gate} {
    if {[regexp {^(.*_)([012])$} [[$gate getMaster] getName] - stem drive]} {
        set stronger $stem[expr {max(1, 2 * $drive)}]
        if {[llength [get_lib_cells -quiet */$stronger]] && $stronger ni $::env(_PNR_EXCLUDED_CELLS)} {
            puts "[$gate getName] becomes $stronger"
            $gate swapMaster [[ord::get_db] findMaster $stronger]
        }
    }
}

proc report_outputs {} {
    foreach path [lrange [paths_to_outputs] 0 9] {
        puts "[get_full_name [$path pin]] has [get_property $path slack] ns to spare"
    }
}

read_current_odb
set_propagated_clock [all_clocks]
source $::env(SCRIPTS_DIR)/openroad/common/set_rc.tcl
estimate_parasitics -placement
report_outputs
foreach pass {1 2} {
    foreach name [slow_gates] {
        strengthen [[ord::get_db_block] findInst $name]
    }
    estimate_parasitics -placement
}
report_outputs
source $::env(SCRIPTS_DIR)/openroad/common/dpl.tcl

write_views
