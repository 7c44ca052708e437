# Repair of slew and capacitance, which several steps need.

proc hold_back {role strengths} {
    set_dont_use [lmap strength $strengths {cell $role $strength}]
}

# Repair overloads the weakest buffers, and takes the largest for any long wire. So it gets only those in between.
proc choose_buffers {} {
    hold_back buffers {1 6 8 12}
    hold_back clock_buffers {1 8 16}
    # Left to choose, it takes the smallest cell that meets the slew limit, even a delay cell.
    set_dont_use [cell delay]
    if {[llength $::env(_BLOCKS)]} {
        hold_back buffers 2
        hold_back clock_buffers 2
    }
}

# Each layout that has missed takes a further tenth off the limits.
proc repair_limits {} {
    foreach option {-slew_margin -cap_margin} name {DESIGN_REPAIR_MAX_SLEW_PCT DESIGN_REPAIR_MAX_CAP_PCT} {
        lappend margins $option [expr {100 - (100 - $::env($name)) * 0.9 ** $::env(FFTFORGE_RETRIES)}]
    }
    estimate_parasitics -placement
    # A buffer on the way to a far pin would find no row there, and only crowd the nearest corner.
    set far_nets [expr {$::env(FFTFORGE_HEAVY_OUTPUTS) ? [lmap port [$::block getBTerms] {$port getNet}] : {}}]
    foreach net $far_nets {
        $net setDoNotTouch 1
    }
    # It times the whole design first, but rough slacks serve it. Finding each path's shared clock buffers is most of that.
    set ::sta_crpr_enabled 0
    log_cmd repair_design -verbose {*}$margins {*}[options {-max_wire_length DESIGN_REPAIR_MAX_WIRE_LENGTH}]
    set ::sta_crpr_enabled 1
    foreach net $far_nets {
        $net setDoNotTouch 0
    }
    if {$::env(FFTFORGE_HEAVY_OUTPUTS)} strengthen_outputs
}

# Repair does not see the load outside a port, and would size each of these buffers down again.
proc strengthen_outputs {} {
    set buffers [lmap role {buffers clock_buffers} {lmap strength [dict keys [process cells $role]] {cell $role $strength}}]
    set buffers [concat {*}$buffers]
    foreach port [$::block getBTerms] {
        set driver [[$port getNet] getFirstOutput]
        if {$driver ne "NULL" && [kind_of [$driver getInst]] in $buffers} {
            change_to [$driver getInst] [cell clock_buffers 16]
        }
    }
}
