# Times one corner.
source $::env(_COMMON)/openroad.tcl
source [file dirname [info script]]/measures.tcl

set_cmd_units -time ns -capacitance pF -current mA -voltage V -resistance kOhm -distance um
set sta_report_default_digits 6
read_timing_info
set corner_name $::env(_CURRENT_CORNER_NAME)
set with_blocks [info exists ::env(_SPEFS)]
if {$with_blocks} {
    foreach side {min max} {
        foreach file [lsort [glob -directory $::env(_SPEFS) $side/*.spef]] {
            read_spef -corner $corner_name -$side $file
        }
    }
} elseif {[info exists ::env(_CURRENT_SPEF_BY_CORNER)]} {
    # The typical corner's delays are those of the power simulation, so they stay without crosstalk.
    if {$corner_name eq $::env(DEFAULT_CORNER) || [info exists ::env(_CURRENT_CORNER_SPEFS)]} read_spefs
    foreach side {min max} factor [process corners miller_factors] {
        if {$corner_name eq $::env(DEFAULT_CORNER)} break
        read_spef -corner $corner_name -$side -coupling_reduction_factor $factor $::env(_CURRENT_SPEF_BY_CORNER)
    }
} else {
    source $::env(_ESTIMATED_WIRES)
    fftforge::estimate_wires
}
if {[info exists ::env(STA_EXTRA_CORNER_TCL_FILE)]} {
    source $::env(STA_EXTRA_CORNER_TCL_FILE)
}

# Listing paths visits every latch. The blocks may have half a million, so there only a negative slack is listed.
foreach {check delay} {setup max hold min} {
    write_metric_num "timing__${check}__ws__corner:$corner_name" [set slack [worst_slack -$delay]]
    if {$slack < 0 || !$with_blocks} {
        fftforge::report $delay.rpt [fftforge::printed {
            report_checks -path_delay $delay -sort_by_slack -group_path_count 20 \
                -fields {slew cap input net fanout} -format full_clock_expanded
        }]
    }
}
write_metric_int "design__max_slew_violation__count__corner:$corner_name" [sta::max_slew_violation_count]
write_metric_int "design__max_cap_violation__count__corner:$corner_name" [sta::max_capacitance_violation_count]
fftforge::report checks.rpt [fftforge::printed {report_check_types -max_slew -max_capacitance -violators}]

# A power figure without activity takes minutes on a large design. It is read only at the typical corner, and never
# for a design with blocks, which is simulated.
if {$corner_name eq $::env(DEFAULT_CORNER) && ![llength $::env(_BLOCKS)]} {
    fftforge::report power.rpt [fftforge::printed report_power]
    fftforge::metric power [lindex [sta::design_power [dict get [lln::get_corner_dict] $corner_name]] 3]
}
write_sdfs
write_libs

fftforge::measure
if {$corner_name in $::env(_SLOW_CORNERS)} {
    fftforge::find_period $with_blocks
}
if {$corner_name in $::env(_SLOW_CORNERS) || !$with_blocks} {
    fftforge::report_critical_path
}
