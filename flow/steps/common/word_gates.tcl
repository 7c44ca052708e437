# Each clock gate that opens one word of latches and nothing else, with those latches' pins.
proc word_gates {} {
    set found {}
    foreach gate [$::block getInsts] {
        if {![is_clock_gate $gate] || [[set output [$gate getFirstOutput]] getNet] eq "NULL"} continue
        set loads [lsearch -all -inline -not -exact [[$output getNet] getITerms] $output]
        set kinds [lsort -unique [lmap load $loads {kind_of [$load getInst]}]]
        if {$kinds eq [cell latch] && [llength $loads] <= 72} {
            dict set found $gate $loads
        }
    }
    return $found
}
