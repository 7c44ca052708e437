source [file join [file dirname [info script]] word_gates.tcl]

# The buffers that synthesis added for its timing estimate ignore where cells lie, and would mislead the placer.
proc remove_estimate_buffers {} {
    set buffers [get_cells -quiet *fanout_estimate_*]
    if {[llength $buffers]} {
        remove_buffers {*}$buffers
    }
}

# A word of latches is driven straight from its clock gate, so a long one needs a strong gate.
proc strengthen_word_gates {} {
    dict for {gate latches} [word_gates] {
        if {[llength $latches] > 14} {
            $gate swapMaster [[ord::get_db] findMaster [regsub {_1$} [[$gate getMaster] getName] _4]]
        }
    }
}

# So do the select and data lines of an array. Buffers that were added later would cut them up.
proc strengthen_line_drivers {} {
    set stronger [[ord::get_db] findMaster sky130_fd_sc_hd__and2_2]
    foreach gate [[ord::get_db_block] getInsts] {
        if {[string match *__and2_1 [[$gate getMaster] getName]] && [[[$gate findITerm X] getNet] getITermCount] > 14} {
            $gate swapMaster $stronger
        }
    }
}

# _MACRO_SPOTS has a master, a corner in um and an orientation for each macro. The instances of a master take them in the
# order of their names, which keeps the banks of one memory together.
proc place_macros {} {
    set block [ord::get_db_block]
    foreach instance [$block getInsts] {
        lappend names([[$instance getMaster] getName]) [$instance getName]
    }
    foreach {master x y orientation} $::env(_MACRO_SPOTS) {
        set names($master) [lassign [lsort -dictionary $names($master)] name]
        set instance [$block findInst $name]
        $instance setOrient $orientation
        $instance setLocation [ord::microns_to_dbu $x] [ord::microns_to_dbu $y]
        $instance setPlacementStatus LOCKED
    }
}

proc finish_floorplan {args} {
    remove_estimate_buffers
    strengthen_word_gates
    if {[info exists ::env(FFTFORGE_ARRAY_ROWS)]} {
        strengthen_line_drivers
    }
    place_macros
}
trace add execution initialize_floorplan leave finish_floorplan

source $::env(_WRAPPED_SCRIPT)
