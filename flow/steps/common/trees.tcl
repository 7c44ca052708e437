# Balanced buffer trees, built from the loads upwards. Across a large die, OpenROAD's clock tree leaves gated branches
# many ns apart, and its repair drives a wide net through one long chain.
#
# A node is {x y load latency pin}, in um, pF and ns at the slow corner. Its latency is the delay from `pin` to the
# registers behind it.
namespace eval trees {
    variable wire [process loads slow_wire]
    variable pin_load [process loads pin]
    variable window 0.3
    variable count 0
    # Its keys are the clock gates that keep their places.
    variable staying {}
}

# A `kind` of cell is its role, such as {buffers 4}.
proc trees::driver {kind} {
    process loads drivers [cell {*}$kind]
}

proc trees::bounds {nodes} {
    set xs [lmap node $nodes {lindex $node 0}]
    set ys [lmap node $nodes {lindex $node 1}]
    list [tcl::mathfunc::min {*}$xs] [tcl::mathfunc::min {*}$ys] [tcl::mathfunc::max {*}$xs] [tcl::mathfunc::max {*}$ys]
}

proc trees::middle {nodes} {
    lassign [bounds $nodes] x0 y0 x1 y1
    list [expr {($x0 + $x1) / 2}] [expr {($y0 + $y1) / 2}]
}

proc trees::total {nodes field} {
    tcl::mathop::+ {*}[lmap node $nodes {lindex $node $field}]
}

# The pins, and the likely length of a tree that joins them.
proc trees::load_of {nodes} {
    variable wire
    lassign [bounds $nodes] x0 y0 x1 y1
    set span [expr {$x1 - $x0 + $y1 - $y0}]
    set length [expr {max($span, 0.7 * sqrt(([llength $nodes] - 1) * ($x1 - $x0) * ($y1 - $y0)) + 0.4 * $span)}]
    expr {[total $nodes 2] + $wire * $length}
}

proc trees::clusters {nodes most} {
    set parts [expr {min([llength $nodes], int(ceil([load_of $nodes] / $most)))}]
    if {$parts <= 1} {
        return [list $nodes]
    }
    lassign [bounds $nodes] x0 y0 x1 y1
    set nodes [lsort -real -index [expr {$y1 - $y0 > $x1 - $x0}] $nodes]
    set cut [expr {[llength $nodes] * ($parts / 2) / $parts}]
    concat [clusters [lrange $nodes 0 $cut-1] $most] [clusters [lrange $nodes $cut end] $most]
}

# On the nearest row, since the middle of a cluster may lie in a macro.
proc trees::place {instance x y} {
    variable rows
    if {![info exists rows]} {
        set rows [lmap row [[ord::get_db_block] getRows] {
            set box [$row getBBox]
            lmap side [list [$box xMin] [$box xMax] [$box yMin]] {ord::dbu_to_microns $side}
        }]
    }
    set least Inf
    foreach row $rows {
        lassign $row left right height
        if {abs($height - $y) < $least} {
            set along [expr {min(max($x, $left), $right - 8)}]
            if {[set away [expr {abs($along - $x) + abs($height - $y)}]] < $least} {
                lassign [list $away [list $along $height]] least spot
            }
        }
    }
    $instance setLocation {*}[lmap length $spot {ord::microns_to_dbu $length}]
    $instance setPlacementStatus PLACED
    return $spot
}

# A cell with a new net on its output. Neither is connected to anything else yet.
proc trees::new_buffer {kind stem type} {
    variable count
    set block [ord::get_db_block]
    while {[$block findInst [set name ${stem}_[incr count]]] ne "NULL" || [$block findNet ${name}_net] ne "NULL"} {}
    set buffer [odb::dbInst_create $block [[ord::get_db] findMaster [cell {*}$kind]] $name]
    set net [odb::dbNet_create $block ${name}_net]
    $net setSigType $type
    [$buffer findITerm [output_of $kind]] connect $net
    list $buffer $net
}

# `pins` are on one net. Returns the new cell's input.
proc trees::insert_before {pins kind stem x y} {
    set net [[lindex $pins 0] getNet]
    lassign [new_buffer $kind $stem SIGNAL] buffer branch
    place $buffer $x $y
    foreach pin $pins {
        $pin connect $branch
    }
    set input [$buffer findITerm [input_of $kind]]
    $input connect $net
    return $input
}

# Puts a buffer before `nodes`, and returns its node. A lightly loaded one moves towards `goal`.
proc trees::add_buffer {kind nodes goal type} {
    variable wire
    lassign [driver $kind] input most delay slope
    lassign [middle $nodes] x y
    set load [load_of $nodes]
    lassign [list [expr {[lindex $goal 0] - $x}] [expr {[lindex $goal 1] - $y}]] dx dy
    if {$load < 0.6 * $most && [set away [expr {abs($dx) + abs($dy)}]] > 0} {
        set step [expr {min($away, (0.8 * $most - $load) / $wire)}]
        lassign [list [expr {$x + $dx * $step / $away}] [expr {$y + $dy * $step / $away}]] x y
    }
    lassign [new_buffer $kind tree_[string tolower $type] $type] buffer net
    set spot [place $buffer $x $y]
    foreach node $nodes {
        [lindex $node 4] connect $net
    }
    set load [load_of [linsert $nodes end [list {*}$spot 0]]]
    list {*}$spot $input [expr {[total $nodes 3] / [llength $nodes] + $delay + $slope * $load}] [$buffer findITerm [input_of $kind]]
}

# Over such distances the largest buffer halves a clock's stages, and with them what derating makes of its skew.
proc trees::is_spread {nodes} {
    lassign [bounds $nodes] x0 y0 x1 y1
    expr {$x1 - $x0 + $y1 - $y0 > 1200}
}

# Buffers the earliest nodes until all are in step and one driver can take them. `source` is its place, if fixed.
proc trees::reduce {net nodes kind most source balanced} {
    variable window
    set goal [expr {$source eq "" ? [middle $nodes] : $source}]
    set root [expr {$source eq "" ? {} : [list [list {*}$source 0]]}]
    set before ""
    for {set rounds 0} {$rounds < 500} {incr rounds} {
        set until [expr {$balanced ? [tcl::mathfunc::min {*}[lmap node $nodes {lindex $node 3}]] + $window : Inf}]
        set waiting [lmap node $nodes {expr {[lindex $node 3] > $until ? $node : [continue]}}]
        # A last buffer gets no nearer to a source that lies far from the rows.
        set is_stuck [expr {[llength $nodes] == 1 && [llength $before] == 1 && [load_of [concat $nodes $before]] < 0.015}]
        set before [expr {$rounds ? $nodes : ""}]
        if {$is_stuck || (![llength $waiting] && [load_of [concat $nodes $root]] <= $most)} {
            foreach node $nodes {
                [lindex $node 4] connect $net
            }
            return $nodes
        }
        set early [lmap node $nodes {expr {[lindex $node 3] <= $until ? $node : [continue]}}]
        set is_far [expr {$balanced && [is_spread [concat $nodes $root]]}]
        # Branches that set out one by one for a far source would share none of the way.
        set way [expr {$is_far && [llength $nodes] > 1 ? [middle $nodes] : $goal}]
        set largest [expr {$is_far && $rounds ? {clock_buffers 16} : $kind}]
        set added [lmap cluster [clusters $early [lindex [driver $largest] 1]] {
            set is_light [expr {[load_of [linsert $cluster end [list {*}$way 0]]] <= [lindex [driver $kind] 1]}]
            add_buffer [expr {$is_light ? $kind : $largest}] $cluster $way [$net getSigType]
        }]
        set nodes [concat $waiting $added]
    }
    error "the buffer tree of [$net getName] does not come together"
}

proc trees::node_of {pin {load {}} {latency 0}} {
    set load [expr {$load eq "" ? $::trees::pin_load : $load}]
    list {*}[lmap length [lrange [$pin getAvgXY] 1 2] {ord::dbu_to_microns $length}] $load $latency $pin
}

proc trees::source_of {net} {
    if {[set pin [$net getFirstOutput]] ne "NULL"} {
        return [lrange [node_of $pin] 0 1]
    }
    place_of [lindex [$net getBTerms] 0]
}

proc trees::place_of {port} {
    lmap length [lrange [$port getFirstPinLocation] 1 2] {ord::dbu_to_microns $length}
}

# A clock gate that has moved to its registers may be far from the logic that enables it.
proc trees::reach_enables {gate} {
    foreach name [lrange [process cells [gate_role $gate] 1 inputs] 1 end] {
        set pin [$gate findITerm $name]
        set source [source_of [$pin getNet]]
        if {[load_of [list [node_of $pin] [list {*}$source 0]]] > 0.05} {
            reduce [$pin getNet] [list [node_of $pin]] {buffers 8} 0.03 $source 0
        }
    }
}

# The nodes on a clock net, each gate with its own tree built. `blocks` has the load and latency of each, by master.
proc trees::clock_nodes {net blocks} {
    $net setSigType CLOCK
    lmap pin [inputs_of $net] {
        set instance [$pin getInst]
        set master [kind_of $instance]
        if {![is_clock_gate $instance] || ![llength [inputs_of [set gated [[$instance getFirstOutput] getNet]]]]} {
            node_of $pin {*}[expr {[dict exists $blocks $master] ? [dict get $blocks $master] : {}}]
        } else {
            set nodes [reduce $gated [clock_nodes $gated $blocks] {clock_buffers 8} [lindex [driver {clock_gates 4}] 1] "" 1]
            set strength [expr {[load_of $nodes] <= [lindex [driver {clock_gates 1}] 1] ? 1 : 4}]
            lassign [driver [list clock_gates $strength]] input most delay slope
            change_to $instance [cell [gate_role $instance] $strength]
            set latency [expr {[total $nodes 3] / [llength $nodes] + $delay + $slope * [load_of $nodes]}]
            if {[dict exists $::trees::staying $instance]} {
                set spot [source_of $gated]
            } else {
                set spot [place $instance {*}[middle $nodes]]
                reach_enables $instance
            }
            list {*}$spot $input $latency [$instance findITerm [input_of {clock_gates 4}]]
        }
    }
}

proc trees::build_clock {net blocks} {
    reduce $net [clock_nodes $net $blocks] {clock_buffers 8} 0.06 [source_of $net] 1
}
