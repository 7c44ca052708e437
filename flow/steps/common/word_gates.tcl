# Each clock gate whose loads are all of one kind, and at most so many, with their pins.
proc gates_of {kind most} {
    set found {}
    foreach gate [$::block getInsts] {
        if {![is_clock_gate $gate] || [[set output [$gate getFirstOutput]] getNet] eq "NULL"} continue
        set loads [lsearch -all -inline -not -exact [[$output getNet] getITerms] $output]
        set kinds [lsort -unique [lmap load $loads {kind_of [$load getInst]}]]
        if {$kinds eq $kind && [llength $loads] <= $most} {
            dict set found $gate $loads
        }
    }
    return $found
}

# Those that open one word of latches and nothing else.
proc word_gates {} {
    gates_of [cell latch] 72
}

# Those that open several words of a ring, each through a buffer of its own.
proc buffered_gates {} {
    gates_of [cell clock_buffers 4] 72
}
