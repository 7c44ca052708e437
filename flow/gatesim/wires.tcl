namespace eval fftforge {}

# Before layout there are no wires, so each net gets a typical one for its number of pins.
proc fftforge::estimate_wires {args} {
    foreach net [get_nets *] {
        set pins [llength [get_pins -quiet -of_objects $net]]
        if {$pins > 1} {
            lappend nets($pins) $net
        }
    }
    foreach {pins group} [array get nets] {
        set_load [expr {0.0016 * ($pins - 1)}] $group
    }
}
