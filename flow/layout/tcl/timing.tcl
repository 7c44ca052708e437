# LibreLane's timing script for one corner, followed by what it lacks: pulse widths, unclocked registers, the
# fastest clock and the path that limits it.
source [file dirname [info script]]/wires.tcl

proc fftforge::metric {name value} {
    write_metric_num "fftforge__${name}__corner:$::corner_name" $value
}

proc fftforge::output_of {script} {
    sta::redirect_string_begin
    uplevel $script
    sta::redirect_string_end
}

proc fftforge::report {name text} {
    puts "%OL_CREATE_REPORT $name\n$text\n%OL_END_REPORT"
}

# The least slack of any pulse width check; empty if the library has no such check.
proc fftforge::pulse_slack {} {
    set text [output_of {report_check_types -min_pulse_width -digits 4}]
    expr {[regexp {(-?[0-9.]+) +\((MET|VIOLATED)\)} $text -> slack] ? $slack : ""}
}

# The least slack at another clock period. Only the lines of the SDC that read the period run again.
proc fftforge::slack_at {period lines} {
    set ::clock_period $period
    set propagated [get_property [lindex [all_clocks] 0] is_propagated]
    uplevel #0 $lines
    if {$propagated} {
        set_propagated_clock [all_clocks]
    }
    tcl::mathfunc::min [worst_slack -max] {*}[pulse_slack]
}

# The period less the slack will not do: a latch that borrows time has no slack at any period, and the share of
# a cycle that a path may use differs from path to path. So search, to a few parts in a thousand.
proc fftforge::find_period {} {
    set file [open $::env(_SDC_IN)]
    set lines [join [lsearch -all -inline [split [read $file] \n] {*$clock_period*}] \n]
    close $file
    if {![info exists ::clock_period] || $lines eq "" || [worst_slack -max] > 1e20} {
        return
    }
    set fails 0.05
    set meets [expr {double($::clock_period)}]
    while {[slack_at $meets $lines] < 0} {
        set fails $meets
        if {[set meets [expr {2 * $meets}]] > 1e6} {
            return
        }
    }
    while {$meets > 1.003 * $fails} {
        set period [expr {sqrt(max($fails, $meets / 8) * $meets)}]
        set [expr {[slack_at $period $lines] < 0 ? "fails" : "meets"}] $period
    }
    metric period $meets
    slack_at $fails $lines
}

# Instances have generated names, so a register goes by the net that it drives.
proc fftforge::describe {pin} {
    set name [get_full_name $pin]
    foreach cell [get_cells -quiet [file dirname $name]] {
        foreach output [get_pins -quiet -of_objects $cell -filter "direction == output"] {
            foreach net [get_nets -quiet -of_objects $output] {
                return "$name ([get_full_name $net])"
            }
        }
    }
    return $name
}

proc fftforge::report_critical_path {} {
    set path [lindex [find_timing_paths -path_delay max -sort_by_slack] 0]
    if {$path eq ""} {
        return [report critical.rpt "There is no timed path."]
    }
    set from [describe [get_property $path startpoint]]
    set to [describe [$path pin]]
    set text [output_of {report_checks -path_delay max -sort_by_slack -fields {slew cap net fanout} -digits 3}]
    report critical.rpt "From: $from\nTo: $to\n\n$text"
}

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
if {[fftforge::pulse_slack] ne ""} {
    fftforge::metric pulse_slack [fftforge::pulse_slack]
}
fftforge::report pulse_width.rpt [fftforge::output_of {report_check_types -min_pulse_width -verbose}]
fftforge::report untimed.rpt [fftforge::output_of {set all_timed [check_setup -verbose -no_clock -loops]}]
fftforge::metric untimed [expr {!$all_timed}]
if {$corner_name in $::env(_SLOW_CORNERS)} {
    fftforge::find_period
}
fftforge::report_critical_path
