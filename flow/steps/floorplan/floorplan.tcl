source $::env(_COMMON)/openroad.tcl
source $::env(_COMMON)/word_gates.tcl

proc size_options {} {
    lassign [process rules site_um] width height
    foreach side {LEFT BOTTOM RIGHT TOP} unit [list $width $height $width $height] {
        set [string tolower $side] [expr {$unit * $::env(${side}_MARGIN_MULT)}]
    }
    if {![info exists ::env(DIE_AREA)]} {
        return [list -utilization $::env(FP_CORE_UTIL) -aspect_ratio $::env(FP_ASPECT_RATIO) \
            -core_space [list $bottom $top $left $right]]
    }
    if {![info exists ::env(CORE_AREA)]} {
        lassign $::env(DIE_AREA) x0 y0 x1 y1
        set ::env(CORE_AREA) [lmap edge [list $x0+$left $y0+$bottom $x1-$right $y1-$top] {expr $edge}]
    }
    options {-die_area DIE_AREA -core_area CORE_AREA}
}

proc add_obstructions {name} {
    lmap box [lindex [array get ::env $name] 1] {
        odb::dbBlockage_create $::block {*}[lmap length $box {ord::microns_to_dbu $length}]
    }
}

# A word of latches is driven straight from its clock gate, so a long one needs a strong gate.
proc strengthen_word_gates {} {
    dict for {gate latches} [word_gates] {
        if {[llength $latches] > 14} {
            change_to $gate [cell [gate_role $gate] 4]
        }
    }
}

# So do the clock, select and data lines of an array. Buffers that were added later would cut them up.
proc strengthen_line_drivers {} {
    foreach gate [dict keys [buffered_gates]] {
        change_to $gate [cell [gate_role $gate] 4]
    }
    foreach gate [$::block getInsts] {
        if {[kind_of $gate] eq [cell and_gate] && [[[$gate getFirstOutput] getNet] getITermCount] > 14} {
            change_to $gate [cell strong_and_gate]
        }
    }
}

# _MACRO_SPOTS has a master, a corner in um and an orientation for each macro. The instances of a master take them in the
# order of their names, which keeps the banks of one memory together.
proc place_macros {} {
    foreach instance [$::block getInsts] {
        lappend names([kind_of $instance]) [$instance getName]
    }
    foreach {master x y orientation} $::env(_MACRO_SPOTS) {
        set names($master) [lassign [lsort -dictionary $names($master)] name]
        set instance [$::block findInst $name]
        $instance setOrient $orientation
        $instance setLocation [ord::microns_to_dbu $x] [ord::microns_to_dbu $y]
        $instance setPlacementStatus LOCKED
    }
}

# _PINS has a name, a layer and two corners for each pin of a shell's block. Those that tie one of the shell's
# outputs get a tie cell, and those that the shell does not use only keep wires away.
proc place_pins {} {
    foreach pin $::env(_PINS) {
        set corners [lassign $pin name layer]
        set layer [[ord::get_db_tech] findLayer $layer]
        if {[string match unused_* $name]} {
            odb::dbObstruction_create $::block $layer {*}$corners
            continue
        }
        if {[regexp {^tie_(low|high)_} $name -> level]} {
            set net [odb::dbNet_create $::block $name]
            [odb::dbBTerm_create $net $name] setIoType OUTPUT
            set tie [odb::dbInst_create $::block [[ord::get_db] findMaster [cell tie]] ${name}_cell]
            [$tie findITerm [lindex [process cells tie outputs] [expr {$level eq "high"}]]] connect $net
        }
        set shape [odb::dbBPin_create [$::block findBTerm $name]]
        odb::dbBox_create $shape $layer {*}$corners
        $shape setPlacementStatus FIRM
    }
}

read_pnr_libs
read_lefs
read_current_netlist
unset_propagated_clock [all_clocks]
add_obstructions FP_OBSTRUCTIONS
initialize_floorplan -site $::env(PLACE_SITE) {*}[size_options]
foreach obstruction [add_obstructions PL_SOFT_OBSTRUCTIONS] {
    $obstruction setSoft
}

# The buffers that synthesis added for its timing estimate ignore where cells lie, and would mislead the placer.
if {[llength [set buffers [get_cells -quiet *fanout_estimate_*]]]} {
    remove_buffers {*}$buffers
}
strengthen_word_gates
if {[info exists ::env(FFTFORGE_ARRAY_ROWS)]} {
    strengthen_line_drivers
}
place_macros
place_pins
insert_tiecells $::env(SYNTH_TIELO_CELL) -prefix TIE_ZERO_
insert_tiecells $::env(SYNTH_TIEHI_CELL) -prefix TIE_ONE_
check_fit
source $::env(TRACKS_INFO_FILE_PROCESSED)

set die [$::block getDieArea]
write_metric_str design__die__bbox [lmap edge {xMin yMin xMax yMax} {ord::dbu_to_microns [$die $edge]}]
write_views
