# Draws the routes that the engine wrote. Layer 0 is the lowest metal, and a via is named by the layer below it.
namespace eval grid_router {}

# Returns a report of the nets that still break a rule, as a list with an entry for each. `stack` is the
# layers of the process.
proc grid_router::draw_wires {path nets stack} {
    set tech [ord::get_db_tech]
    set index -2
    foreach layer $stack {
        set layers([incr index]) [$tech findLayer [dict get $layer name]]
        set vias($index) [$tech findVia [dict get $layer router_via]]
    }
    set encoder [odb::dbWireEncoder]
    set troubles {}
    set file [open $path]
    foreach net $nets {
        if {[$net getWire] ne "NULL"} {
            odb::dbWire_destroy [$net getWire]
        }
        $encoder begin [odb::dbWire_create $net]
        foreach item [gets $file] {
            set rest [lassign $item kind layer x y]
            if {$kind eq "trouble"} {
                set spot "([expr {$x / 1000.0}], [expr {$y / 1000.0}])"
                lappend troubles [join [list "violation type: Conflict" "\tsrcs: net:[$net getName]" \
                    "\tbbox = $spot - $spot on Layer [$layers($layer) getName]"] \n]
                continue
            }
            $encoder newPath $layers($layer) ROUTED
            $encoder addPoint $x $y
            switch $kind {
                wire {$encoder addPoint {*}$rest}
                via {$encoder addTechVia $vias($layer)}
                patch {$encoder addRect {*}$rest}
            }
        }
        $encoder end
        $net setWireOrdered 0
    }
    close $file
    return $troubles
}
