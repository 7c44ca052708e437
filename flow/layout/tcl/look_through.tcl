# Times one corner of a top with its blocks' cells. That may be half a million, so it reports only what is judged.
source $::env(SCRIPTS_DIR)/openroad/common/io.tcl
source [file dirname [info script]]/measures.tcl

set_cmd_units -time ns -capacitance pF -current mA -voltage V -resistance kOhm -distance um
read_timing_info
set corner_name $::env(_CURRENT_CORNER_NAME)
foreach file [lsort [glob -directory $::env(_SPEFS) *.spef]] {
    read_spef -corner $corner_name $file
}
if {[info exists ::env(STA_EXTRA_CORNER_TCL_FILE)]} {
    source $::env(STA_EXTRA_CORNER_TCL_FILE)
}

foreach {check delay} {setup max hold min} {
    write_metric_num "timing__${check}__ws__corner:$corner_name" [worst_slack -$delay]
    fftforge::report $delay.rpt [fftforge::output_of {
        report_checks -path_delay $delay -sort_by_slack -group_path_count 10 -digits 3 \
            -fields {slew cap input net fanout} -format full_clock_expanded
    }]
}
write_metric_int "design__max_slew_violation__count__corner:$corner_name" [sta::max_slew_violation_count]
write_metric_int "design__max_cap_violation__count__corner:$corner_name" [sta::max_capacitance_violation_count]
fftforge::report checks.rpt [fftforge::output_of {report_check_types -max_slew -max_capacitance -violators}]
fftforge::measure
