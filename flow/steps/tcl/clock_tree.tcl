source [file join [file dirname [info script]] word_gates.tcl]
source [file dirname [info script]]/lazy_wires.tcl
source [file dirname [info script]]/trees.tcl

# Clock gates and macros are clustered apart from flip-flops, and a cluster size above their number crashes that.
proc with_fitting_clusters {arguments} {
    set clustered 0
    foreach pin [[[[ord::get_db_block] findBTerm [lindex $::env(CLOCK_PORT) 0]] getNet] getITerms] {
        set master [[$pin getInst] getMaster]
        incr clustered [expr {[$master isBlock] || [string match *dlclkp_* [$master getName]]}]
    }
    if {[set at [lsearch -exact $arguments -macro_clustering_size]] >= 0} {
        lset arguments $at+1 [expr {min([lindex $arguments $at+1], max(2, $clustered - 1))}]
    }
    return $arguments
}

rename clock_tree_synthesis plain_clock_tree_synthesis
proc clock_tree_synthesis {args} {
    # The skew of OpenROAD's tree grows with the design, until hold cannot be repaired.
    if {[llength $::env(_BLOCK_CLOCKS)] || [llength [all_registers -edge_triggered]] > 2000} {
        trees::build_clock [[[ord::get_db_block] findBTerm [lindex $::env(CLOCK_PORT) 0]] getNet] $::env(_BLOCK_CLOCKS)
        proc ::repair_clock_nets {args} {}
        proc ::report_cts {args} {}
        return
    }
    # Each word of latches would get a tree of three buffers. It has half a cycle of margin against skew, and
    # does without: its latches are hidden while the tree is built.
    set words [word_gates]
    foreach latch [concat {*}[dict values $words]] {
        $latch disconnect
    }
    # Dummy loads cost area, and netgen miscounts their unconnected outputs.
    plain_clock_tree_synthesis {*}[with_fitting_clusters $args] -dont_use_dummy_load
    dict for {gate latches} $words {
        foreach latch $latches {
            $latch connect [[$gate findITerm GCLK] getNet]
        }
    }
}

source $::env(_WRAPPED_SCRIPT)
