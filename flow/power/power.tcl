# Writes the power of each instance, once for each line of activity.txt.
# pins.txt has a line for each pin: its net's number and its name. A line of activity.txt has, for each net,
# its toggles per second and its duty, or "- -" if they are unknown.
proc plain_name {object} {
    string map {\\ {}} [get_full_name $object]
}

proc lines_of {name} {
    set file [open $name]
    set lines [split [read -nonewline $file] \n]
    close $file
    return $lines
}

# For one toggle. No instance drives this net, though before layout it reaches every flip-flop with no gate.
proc clock_input_joules {corner} {
    set net [get_nets [lindex [lines_of clock.txt] 0]]
    set volts [[[lindex [get_libs *] 0] default_operating_conditions] voltage]
    expr {0.5 * [$net capacitance $corner max] * $volts**2}
}

# Fill cells and taps, which are most of a large layout, only leak. So one of each kind stands for all.
proc leakage_of {cell corner} {
    set kind [get_property $cell ref_name]
    if {![info exists ::leakages($kind)]} {
        set ::leakages($kind) [sta::instance_power $cell $corner]
    }
    return $::leakages($kind)
}

proc write_powers {} {
    foreach line [lines_of pins.txt] {
        regexp {^(\d+) (.*)} $line -> net name
        set net_of($name) [expr {2 * $net}]
        set has_pins([string range $name 0 [string last / $name]-1]) 1
    }
    set pins {}
    foreach pin [get_pins *] {
        if {[info exists net_of([set name [plain_name $pin]])]} {
            lappend pins $pin $net_of($name)
        }
    }
    set cells [get_cells *]
    set corner [sta::cmd_corner]
    set out [open powers.txt w]
    puts $out [expr {[llength $pins] / 2}]
    puts $out [clock_input_joules $corner]
    puts $out [join [set names [lmap cell $cells {plain_name $cell}]] " "]
    foreach activity [lines_of activity.txt] {
        foreach {pin at} $pins {
            if {[set density [lindex $activity $at]] ne "-"} {
                sta::set_power_pin_activity $pin $density [lindex $activity $at+1]
            }
        }
        puts $out [join [lmap cell $cells name $names {
            expr {[info exists has_pins($name)] ? [sta::instance_power $cell $corner] : [leakage_of $cell $corner]}
        }] " "]
    }
    close $out
}

write_powers
