# Routed nets with too slow an edge or too much load.

proc nets_over_limits {} {
    set pins [concat [sta::check_slew_limits NULL 1 NULL max] [sta::check_capacitance_limits NULL 1 NULL max]]
    set names [lmap pin $pins {expr {[$pin net] eq "NULL" ? [continue] : [[sta::sta_to_db_net [$pin net]] getName]}}]
    lmap name [lsort -unique $names] {$::block findNet $name}
}

# Wires that give way to the changed ones grow, and would bring these over in turn. But each change moves more wires,
# so only the `most` nearest count.
proc nets_near_limits {over most} {
    set near [lmap net [$::block getNets] {
        if {[$net getSigType] ne "SIGNAL" || [llength [$net getBTerms]] || [set driver [$net getFirstOutput]] eq "NULL"} continue
        set edge [edge_at [get_pins [$driver getName]]]
        if {$edge < 0.9 * [process loads most_slew_ns] || $net in $over} continue
        list $edge $net
    }]
    lmap each [lrange [lsort -real -decreasing -index 0 $near] 0 $most-1] {lindex $each 1}
}

# A stronger driver leaves the wire where it is and, unlike a buffer, makes no path later. Gives the nets still over.
proc strengthen_drivers {} {
    puts "[llength [set over [nets_over_limits]]] nets are over a limit"
    if {![llength $over]} return
    foreach net [concat $over [nets_near_limits $over [expr {20 + [llength $over]}]]] {
        if {[set driver [$net getFirstOutput]] ne "NULL" && [set kind [stronger_kind [$driver getInst]]] ne ""} {
            change_to [$driver getInst] $kind
        }
    }
    puts "[llength [set over [nets_over_limits]]] are over it with stronger drivers"
    return $over
}

# Buffers take over half of the load or more.
proc relieve {net} {
    set nodes [lmap pin [inputs_of $net] {trees::node_of $pin}]
    if {![llength $nodes]} return
    set source [trees::source_of $net]
    set half [expr {[trees::load_of [linsert $nodes end [list {*}$source 0]]] / 2}]
    trees::reduce $net $nodes [expr {[$net getSigType] eq "CLOCK" ? {clock_buffers 8} : {buffers 4}}] $half $source 0
}
