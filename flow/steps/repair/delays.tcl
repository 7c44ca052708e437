# Delay cells for hold, many at a time. `reckoned` is the entry of `delay_ns` that each is taken to give.

# A block's Liberty has only the latest time of each output. By derating and crosstalk, a ring's earliest is 0.7 of that.
proc hasten_blocks {} {
    foreach name $::env(_BLOCKS) {
        set_timing_derate -early -cell_delay 0.65 [get_cells -filter "ref_name == $name"]
    }
}

# How many delay cells this pin's or port's hold needs.
proc delays_needed {reckoned point} {
    set lack [expr {$::env(PL_RESIZER_HOLD_SLACK_MARGIN) - [get_property $point slack_min]}]
    expr {$lack > 0 ? int(ceil($lack / [process loads delay_ns $reckoned])) : 0}
}

# How many of those its setup allows, after the `earlier` ones before it.
proc delays_for {reckoned point {earlier 0}} {
    if {![set count [delays_needed $reckoned $point]]} {
        return 0
    }
    set allowed [expr {floor([get_property $point slack_max] / [process loads delay_ns most])}]
    expr {int(max(0, min($count, $allowed) - $earlier))}
}

# Pairs of some pins and the delay cells to put before them. What setup forbids at the root of a buffer tree, a branch
# may allow, or some of the loads on one.
proc tree_delays {reckoned point net earlier} {
    if {[get_property $point slack_min] >= $::env(PL_RESIZER_HOLD_SLACK_MARGIN)} return
    set found [list [inputs_of $net] [set count [delays_for $reckoned $point $earlier]]]
    incr earlier $count
    set groups {}
    foreach load [inputs_of $net] {
        if {[set output [buffer_output [$load getInst]]] ne ""} {
            lappend found {*}[tree_delays $reckoned [get_pins [$output getName]] [$output getNet] $earlier]
        } else {
            dict lappend groups [delays_for $reckoned [get_pins [$load getName]] $earlier] $load
        }
    }
    concat $found [lreverse $groups]
}

proc delay_inputs {{reckoned least}} {
    set counts [lmap port [all_inputs -no_clocks] {tree_delays $reckoned $port [[sta::sta_to_db_port $port] getNet] 0}]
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

# The inputs of the gate that drives this pin, unless a port, a register or a macro does.
proc pins_before {pin} {
    if {$pin eq "NULL" || [set driver [[$pin getNet] getFirstOutput]] eq "NULL"} return
    set gate [$driver getInst]
    if {[[$gate getMaster] isBlock] || [is_clocked $gate]} return
    inputs_of $gate
}

# Where an end is also reached by a late path, its delay goes further back, on the early paths alone.
proc delay_ends {{reckoned least}} {
    set waiting [lmap path [find_timing_paths -path_delay min -group_path_count 1000000 \
        -slack_max $::env(PL_RESIZER_HOLD_SLACK_MARGIN)] {$path pin}]
    puts "[llength [set waiting [lsort -unique $waiting]]] pins miss their hold time"
    set counts {}
    for {set at 0} {$at < [llength $waiting]} {incr at} {
        set point [lindex $waiting $at]
        if {[dict exists $counts [set name [get_full_name $point]]]} continue
        set pin [sta::sta_to_db_pin $point]
        set count [delays_for $reckoned $point]
        if {$count < [delays_needed $reckoned $point] && [llength [set before [pins_before $pin]]]} {
            lappend waiting {*}[lmap each $before {get_pins [$each getName]}]
            set count 0
        }
        dict set counts $name [list $pin $count]
    }
    foreach name [lsort [dict keys $counts]] {
        for {lassign [dict get $counts $name] pin count} {$count && $pin ne "NULL"} {incr count -1} {
            trees::insert_before [list $pin] delay hold_delay {*}[lrange [trees::node_of $pin] 0 1]
        }
    }
}
