# Reads the design and its wires, for one corner.
source $::env(_COMMON)/openroad.tcl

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
