source $::env(_COMMON)/openroad.tcl
source $::env(_COMMON)/trees.tcl
source [file dirname [info script]]/long_nets.tcl

proc hold_back {role strengths} {
    set_dont_use [lmap strength $strengths {cell $role $strength}]
}

read_current_odb
unset_propagated_clock [all_clocks]
set_dont_touch_objects
helper set_rc
if {$::env(DESIGN_REPAIR_REMOVE_BUFFERS)} {
    remove_buffers
}
foreach ports [switches {-inputs DESIGN_REPAIR_BUFFER_INPUT_PORTS -outputs DESIGN_REPAIR_BUFFER_OUTPUT_PORTS}] {
    buffer_ports $ports
}

# Repair overloads the weakest buffers, and takes the largest for any long wire. So it gets only those in between.
hold_back buffers {1 6 8 12}
hold_back clock_buffers {1 8 16}
if {[llength $::env(_BLOCKS)]} {
    buffer_wide_nets
    strengthen_long_nets
    # Left to choose, it takes the smallest cell that meets the slew limit, even a delay cell.
    hold_back buffers 2
    hold_back clock_buffers 2
    set_dont_use [cell delay]
}
estimate_parasitics -placement
# The second pass sizes what the first has added.
foreach pass {1 2} {
    log_cmd repair_design -verbose {*}[options {
        -max_wire_length DESIGN_REPAIR_MAX_WIRE_LENGTH
        -slew_margin DESIGN_REPAIR_MAX_SLEW_PCT  -cap_margin DESIGN_REPAIR_MAX_CAP_PCT
    }]
}
if {$::env(DESIGN_REPAIR_TIE_FANOUT)} {
    foreach tie {SYNTH_TIELO_CELL SYNTH_TIEHI_CELL} {
        repair_tie_fanout -separation $::env(DESIGN_REPAIR_TIE_SEPARATION) $::env($tie)
    }
}
legalise
unset_dont_touch_objects
write_views
