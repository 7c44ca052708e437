source [file join [file dirname [info script]] word_gates.tcl]

rename clock_tree_synthesis plain_clock_tree_synthesis
proc clock_tree_synthesis {args} {
    # Each word of latches would get a tree of three buffers. It has half a cycle of margin against skew, and
    # does without: its latches are hidden while the tree is built.
    set words [word_gates]
    foreach latch [concat {*}[dict values $words]] {
        $latch disconnect
    }
    # Dummy loads cost area, and netgen miscounts their unconnected outputs.
    plain_clock_tree_synthesis {*}$args -dont_use_dummy_load
    dict for {gate latches} $words {
        foreach latch $latches {
            $latch connect [[$gate findITerm GCLK] getNet]
        }
    }
}

source $::env(_WRAPPED_SCRIPT)
