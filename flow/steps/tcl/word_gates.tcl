# Each clock gate that opens one word of latches and nothing else, with those latches' pins.
proc word_gates {} {
    set found {}
    foreach gate [[ord::get_db_block] getInsts] {
        if {![string match *dlclkp_* [[$gate getMaster] getName]]} continue
        set output [$gate findITerm GCLK]
        if {[$output getNet] eq "NULL"} continue
        set loads [lsearch -all -inline -not -exact [[$output getNet] getITerms] $output]
        set kinds [lsort -unique [lmap load $loads {[[$load getInst] getMaster] getName}]]
        if {$kinds eq "sky130_fd_sc_hd__dlxtp_1" && [llength $loads] <= 72} {
            dict set found $gate $loads
        }
    }
    return $found
}
