# LibreLane's timing script for one corner, followed by what it lacks.
source [file dirname [info script]]/../../gatesim/wires.tcl
source [file dirname [info script]]/measures.tcl

# A thousand paths per group take longer to print than the design takes to time.
rename report_checks fftforge::report_checks_in_full
proc report_checks {args} {
    if {[set at [lsearch -exact $args -group_path_count]] >= 0} {
        lset args $at+1 20
    }
    fftforge::report_checks_in_full {*}$args
}
if {![info exists ::env(_CURRENT_SPEF_BY_CORNER)]} {
    trace add execution read_sdc leave fftforge::estimate_wires
}

# A power figure without activity takes minutes on a large design. It is read only at the typical corner, and never
# for a design with latch blocks, which is simulated.
proc fftforge::wants_power {} {
    expr {$::corner_name eq $::env(DEFAULT_CORNER) && ![llength $::env(_BLOCKS)]}
}
rename report_power fftforge::report_power_in_full
proc report_power {args} {
    if {[fftforge::wants_power]} {
        fftforge::report_power_in_full {*}$args
    }
}
rename sta::design_power fftforge::design_power
proc sta::design_power {args} {
    expr {[fftforge::wants_power] ? [fftforge::design_power {*}$args] : {0 0 0 0}}
}

source $::env(_WRAPPED_SCRIPT)

if {[fftforge::wants_power]} {
    fftforge::metric power $design_total
}
fftforge::measure
