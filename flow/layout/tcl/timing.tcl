# LibreLane's timing script for one corner, followed by what it lacks.
source [file dirname [info script]]/wires.tcl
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

source $::env(_WRAPPED_SCRIPT)

fftforge::metric power $design_total
fftforge::measure
