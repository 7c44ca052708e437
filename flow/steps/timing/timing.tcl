# Times one corner.
source [file dirname [info script]]/load.tcl
source [file dirname [info script]]/measures.tcl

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
write_metric_int "design__max_slew_violation__count__corner:$corner_name" [set slow [sta::max_slew_violation_count]]
write_metric_int "design__max_cap_violation__count__corner:$corner_name" [set heavy [sta::max_capacitance_violation_count]]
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
# Through blocks, the search takes longer than all else. A layout that must be mended needs it only where it is late.
set needs_no_period [expr {
    $with_blocks && ($::env(_HAS_MISSED) || $slow || $heavy || [worst_slack -min] < 0) && [fftforge::least_slack] >= 0
}]
if {$corner_name in $::env(_SLOW_CORNERS) && !$needs_no_period} {
    fftforge::find_period $with_blocks
}
if {$corner_name in $::env(_SLOW_CORNERS) || !$with_blocks} {
    fftforge::report_critical_path
}
