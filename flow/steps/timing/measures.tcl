# Pulse widths, unclocked registers, nets without wires, the fastest clock and the path that limits it.
namespace eval fftforge {}

proc fftforge::metric {name value} {
    write_metric_num "fftforge__${name}__corner:$::corner_name" $value
}

proc fftforge::printed {script} {
    sta::redirect_string_begin
    uplevel $script
    sta::redirect_string_end
}

proc fftforge::report {name text} {
    puts "%OL_CREATE_REPORT $name\n$text\n%OL_END_REPORT"
}

# The least slack of any pulse width check; empty if the library has no such check.
proc fftforge::pulse_slack {} {
    set text [printed {report_check_types -min_pulse_width -digits 4}]
    expr {[regexp {(-?[0-9.]+) +\((MET|VIOLATED)\)} $text -> slack] ? $slack : ""}
}

proc fftforge::least_slack {} {
    tcl::mathfunc::min [worst_slack -max] {*}[pulse_slack]
}

# The lines of the SDC that read the period; empty if it has no such variable.
proc fftforge::period_lines {} {
    set file [open $::env(_SDC_IN)]
    set lines [lsearch -all -inline [split [read $file] \n] {*$clock_period*}]
    close $file
    expr {[info exists ::clock_period] ? [join $lines \n] : ""}
}

# The least slack at another clock period. Only those lines run again.
proc fftforge::slack_at {period lines} {
    set ::clock_period $period
    # A new clock is then propagated from the start. `set_propagated_clock` would discard every delay.
    set ::sta_propagate_all_clocks [get_property [lindex [all_clocks] 0] is_propagated]
    uplevel #0 $lines
    set slack [least_slack]
    puts "At a period of $period the least slack is $slack"
    return $slack
}

# Where the line through two pairs of period and slack reaches a slack of 0.
proc fftforge::crossing {period slack other_period other_slack} {
    if {$slack == $other_slack} {
        return 0
    }
    expr {$period - $slack * ($other_period - $period) / ($other_slack - $slack)}
}

# The period less the slack will not do: a latch that borrows time has no slack at any period, and the share of
# a cycle that a path may use differs from path to path. So search, to a few parts in a thousand. Each try
# times the whole design, so aim along the negative slacks, and halve the range only where that does not help.
proc fftforge::find_period {from_outputs} {
    if {[set lines [period_lines]] eq "" || [worst_slack -max] > 1e20} {
        return
    }
    set slack [least_slack]
    # Through blocks, each try takes minutes. Where the clock tree is deep, the outputs' period is near the answer.
    if {$from_outputs && $slack >= 0} {
        foreach path [lrange [find_timing_paths -path_delay max -to [all_outputs] -sort_by_slack] 0 0] {
            set start [expr {0.999 * ($::clock_period - [get_property $path slack] / 0.8)}]
            set slack [slack_at [expr {max($start, $::clock_period / 4)}] $lines]
        }
    }
    set period [expr {double($::clock_period)}]
    lassign {0.05 inf {}} fails meets missed
    for {set tries 0} {1} {incr tries} {
        if {$slack < 0} {
            set fails $period
            set missed [list $period $slack {*}[lrange $missed 0 1]]
        } else {
            set meets $period
        }
        if {$meets <= 1.003 * $fails} {
            break
        }
        if {$fails > 1e6} {
            return
        }
        switch [llength $missed] {
            0 {set aim [expr {min(0.75 * $period, $period - $slack)}]}
            2 {set aim [expr {$fails - [lindex $missed 1]}]}
            4 {set aim [crossing {*}$missed]}
        }
        if {$tries < 10 && $aim > $fails && $aim < 1.001 * $meets} {
            set period [expr {min(max(1.001 * $aim, 1.002 * $fails), $meets / 1.0025)}]
        } else {
            set period [expr {min(2 * $period, sqrt(max($fails, $period / 8) * $meets))}]
        }
        set slack [slack_at $period $lines]
    }
    metric period $meets
    if {$period != $fails} {
        slack_at $fails $lines
    }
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
    set text [printed {report_checks -path_delay max -sort_by_slack -fields {slew cap net fanout} -digits 3}]
    report critical.rpt "From: $from\nTo: $to\n\n$text"
}

# Drivers with a load and no wire, or with a wire that misses a load. Their delays would be too short.
proc fftforge::unwired {} {
    set text [printed {report_parasitic_annotation -report_unannotated}]
    report unwired.rpt $text
    regexp {unannotated drivers\.\n(.*)Found (\d+) partially} $text -> drivers count
    foreach driver [regexp -all -inline {\S+} $drivers] {
        foreach net [get_nets -quiet -of_objects [get_pins -quiet $driver]] {
            if {$net ne "NULL" && [llength [get_pins -quiet -of_objects $net]] > 1} {
                incr count
            }
        }
    }
    return $count
}

proc fftforge::measure {} {
    if {[set slack [pulse_slack]] ne ""} {
        metric pulse_slack $slack
    }
    report pulse_width.rpt [printed {report_check_types -min_pulse_width -verbose}]
    report untimed.rpt [printed {set all_timed [check_setup -verbose -no_clock -loops]}]
    metric untimed [expr {!$all_timed}]
    if {[info exists ::env(_CURRENT_SPEF_BY_CORNER)]} {
        metric unwired [unwired]
    }
}
