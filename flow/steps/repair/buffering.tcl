source $::env(_COMMON)/openroad.tcl
source $::env(_COMMON)/trees.tcl
source [file dirname [info script]]/long_nets.tcl
source [file dirname [info script]]/limits.tcl

# Repair does not see the load outside a port.
proc size_output_buffers {} {
    foreach port [$::block getBTerms] {
        set driver [[$port getNet] getFirstOutput]
        if {$driver eq "NULL" || [kind_of [$driver getInst]] ne [cell buffers 1]} continue
        set wire [trees::load_of [list [trees::node_of $driver 0] [list {*}[trees::place_of $port] 0]]]
        change_to [$driver getInst] [cell buffers [expr {$wire < [process loads output] ? 2 : 4}]]
    }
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

if {[llength $::env(_BLOCKS)]} {
    buffer_wide_nets
    strengthen_long_nets
}
if {![info exists ::env(FFTFORGE_ARRAY_ROWS)]} {
    legalise
    # This also closes the gaps between cells, which OpenROAD's router needs to reach their pins.
    if {$::env(FFTFORGE_GRID_ROUTER)} improve_placement
    size_output_buffers
}
choose_buffers
repair_limits
if {$::env(DESIGN_REPAIR_TIE_FANOUT)} {
    foreach tie {SYNTH_TIELO_CELL SYNTH_TIEHI_CELL} {
        repair_tie_fanout -separation $::env(DESIGN_REPAIR_TIE_SEPARATION) $::env($tie)
    }
}
legalise
unset_dont_touch_objects
write_views
