source $::env(_COMMON)/openroad.tcl
source $::env(_COMMON)/word_gates.tcl
source $::env(_COMMON)/trees.tcl

proc tree_options {} {
    # Clock gates and macros are clustered apart from flip-flops, and a cluster size above their number crashes that.
    set clustered 0
    foreach pin [[clock_net] getITerms] {
        incr clustered [expr {[[[$pin getInst] getMaster] isBlock] || [is_clock_gate [$pin getInst]]}]
    }
    set chosen [list -macro_clustering_size [expr {min($::env(CTS_MACRO_CLUSTERING_SIZE), max(2, $clustered - 1))}]]
    lappend chosen -buf_list [lsort -unique [lmap each [get_lib_cells $::env(CTS_CLK_BUFFERS)] {get_name $each}]]
    if {$::env(CTS_DISTANCE_BETWEEN_BUFFERS)} {
        lappend chosen -distance_between_buffers $::env(CTS_DISTANCE_BETWEEN_BUFFERS)
    }
    concat $chosen [options {
        -root_buf CTS_ROOT_BUFFER  -apply_ndr CTS_APPLY_NDR
        -sink_clustering_size CTS_SINK_CLUSTERING_SIZE  -sink_clustering_max_diameter CTS_SINK_CLUSTERING_MAX_DIAMETER
        -macro_clustering_max_diameter CTS_MACRO_CLUSTERING_MAX_DIAMETER
    }] [options {
        -sink_buffer_max_cap_derate CTS_SINK_BUFFER_MAX_CAP_DERATE_PCT  -delay_buffer_derate CTS_DELAY_BUFFER_DERATE_PCT
    } 0.01] [switches {
        -sink_clustering_enable CTS_SINK_CLUSTERING_ENABLE  -post_cts_disable CTS_DISABLE_POST_PROCESSING
        -obstruction_aware CTS_OBSTRUCTION_AWARE  -balance_levels CTS_BALANCE_LEVELS
    }]
}

# A gate that cannot keep its latches' edges sharp gets buffers behind it.
proc drive_word {gate latches} {
    set net [[$gate getFirstOutput] getNet]
    $net setSigType CLOCK
    set nodes [lmap latch $latches {trees::node_of $latch}]
    trees::reduce $net $nodes {clock_buffers 8} [lindex [trees::driver {clock_gates 4}] 1] [trees::source_of $net] 0
    if {[trees::load_of $nodes] > [lindex [trees::driver {clock_gates 1}] 1]} {
        change_to $gate [cell [gate_role $gate] 4]
    }
}

proc build_openroads_tree {} {
    configure_cts_characterization {*}[options {-max_cap CTS_MAX_CAP} 1e-12] {*}[options {-max_slew CTS_MAX_SLEW} 1e-9]
    # Each word of latches would get a tree of three buffers. It has half a cycle of margin against skew, and
    # does without: its latches are hidden while the tree is built.
    set words [word_gates]
    foreach latch [concat {*}[dict values $words]] {
        $latch disconnect
    }
    estimate_parasitics -placement
    # Dummy loads cost area, and netgen miscounts their unconnected outputs.
    log_cmd clock_tree_synthesis {*}[tree_options] -dont_use_dummy_load
    dict for {gate latches} $words {
        foreach latch $latches {
            $latch connect [[$gate getFirstOutput] getNet]
        }
        drive_word $gate $latches
    }
    set_propagated_clock [all_clocks]
    estimate_parasitics -placement
    repair_clock_nets -max_wire_length $::env(CTS_CLK_MAX_WIRE_LENGTH)
    report_cts
}

read_current_odb
helper set_rc
repair_clock_inverters
# OpenROAD's tree is deep, and its skew grows with the design.
if {!$::env(FFTFORGE_STOCK_TREE)} {
    if {[info exists ::env(FFTFORGE_ARRAY_ROWS)]} {
        set trees::staying [dict merge [word_gates] [buffered_gates]]
    }
    trees::build_clock [clock_net] $::env(_BLOCK_CLOCKS)
} else {
    build_openroads_tree
}
legalise
write_views
