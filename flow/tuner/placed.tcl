# Lists the placed design and its timing for placed.py, and makes the changes that come back.
namespace eval tuner {}

# Each question about an arrival walks over all levels of the design, so few are asked.
proc tuner::arrival {pin is_clock} {
    set vertex [lindex [$pin vertices] 0]
    if {!$is_clock} {
        return [expr {max(0, 1e9 * [$vertex arrival max])}]
    }
    set times [$vertex arrivals_clk_delays rise [lindex [all_clocks] 0] rise 3]
    tcl::mathfunc::max 0 {*}[lsearch -all -inline -not $times *INF]
}

# A pin that is no gate's comes with its slack and its arrival, from `timed`.
proc tuner::write_pin {file name net is_output place timed} {
    variable nets
    variable numbers
    if {![info exists numbers($net)]} {
        set numbers($net) [llength $nets]
        lappend nets $net
    }
    set is_clock [expr {[$net getSigType] eq "CLOCK"}]
    set timing {}
    if {$timed ne ""} {
        lappend timing [expr {$is_output ? "INF" : [get_property $timed slack_max]}]
        lappend timing [expr {$is_output || $is_clock ? [arrival $timed $is_clock] : 0}]
    }
    puts $file "pin $name $numbers($net) $is_output $is_clock $place $timing"
}

# The buffers that this net leads to.
proc tuner::buffers_after {net} {
    concat {*}[lmap pin [inputs_of $net] {
        if {[set output [buffer_output [$pin getInst]]] eq ""} continue
        list [$pin getInst] {*}[buffers_after [$output getNet]]
    }]
}

# A line for each cell or port, and one for each of its pins.
proc tuner::write_design {path instances wires} {
    variable nets {}
    array unset ::tuner::numbers
    foreach pin [get_pins *] {
        set timed([sta::sta_to_db_pin $pin]) $pin
    }
    foreach name $::env(_TUNER_GATES) {
        set gates($name) 1
    }
    # The tuner would count the delay after a port that is not timed, and take real paths to have that long.
    foreach port [all_inputs -no_clocks] {
        if {[get_property $port slack_max] < 1e20} continue
        foreach cell [buffers_after [[sta::sta_to_db_port $port] getNet]] {
            set untimed($cell) 1
        }
    }
    set file [open $path w]
    foreach instance $instances {
        set master [$instance getMaster]
        # The tuner knows nothing of hold, and would take a routed design's delay cells away.
        set is_for_hold [expr {[dict size $wires] && [$master getName] eq [cell delay]}]
        set is_kept [expr {[$instance isDoNotTouch] || [$instance isFixed] || $is_for_hold || [info exists untimed($instance)]}]
        set pins [lmap pin [$instance getITerms] {
            if {[set net [$pin getNet]] eq "NULL" || [$net isSpecial]} continue
            set is_kept [expr {$is_kept || [$net isDoNotTouch]}]
            # The tuner knows only the usual load outside a port.
            if {$::env(FFTFORGE_HEAVY_OUTPUTS) && [$pin isOutputSignal] && [llength [$net getBTerms]]} {
                set is_kept 1
            }
            set pin
        }]
        set is_gate [expr {!$is_kept && [info exists gates([$master getName])]}]
        puts $file "cell [expr {$is_kept ? "-" : [$master getName]}]"
        foreach pin $pins {
            set place [expr {[$master isBlock] ? [lrange [$pin getAvgXY] 1 2] : [$instance getLocation]}]
            write_pin $file [[$pin getMTerm] getName] [$pin getNet] [$pin isOutputSignal] $place \
                [expr {$is_gate ? "" : $timed($pin)}]
        }
    }
    foreach port [[ord::get_db_block] getBTerms] {
        if {[[$port getNet] isSpecial]} continue
        puts $file "cell port"
        write_pin $file - [$port getNet] [expr {[$port getIoType] eq "INPUT"}] \
            [lrange [$port getFirstPinLocation] 1 2] [[sta::top_instance] find_pin [$port getName]]
    }
    dict for {net load} $wires {
        if {[info exists ::tuner::numbers($net)]} {
            puts $file "wire $::tuner::numbers($net) $load"
        }
    }
    close $file
}

proc tuner::net {number} {
    variable nets
    while {$number >= [llength $nets]} {
        lappend nets [odb::dbNet_create [ord::get_db_block] [unused_name]]
    }
    lindex $nets $number
}

# In Verilog, a net and an instance cannot share a name.
proc tuner::unused_name {} {
    variable count
    while {[$::block findNet [set name tuned_[incr count]]] ne "NULL" || [$::block findInst $name] ne "NULL"} {}
    return $name
}

# `slack` is the least that it aims for. With `wires`, the load of each routed net in pF, it tunes gently.
proc tuner::tune {folder slack {wires {}}} {
    variable nets
    set instances [[ord::get_db_block] getInsts]
    write_design $folder/placed.txt $instances $wires
    set period [get_property [lindex [all_clocks] 0] period]
    python fftforge.flow.tuner.placed $folder $::env(_TUNER_LIBERTY) $period $slack $::dbu
    set file [open $folder/changes.txt]
    while {[gets $file line] > 0} {
        set pins [lassign $line number kind x y]
        if {$kind eq ""} {
            odb::dbInst_destroy [lindex $instances $number]
            continue
        }
        if {$number < 0} {
            set instance [odb::dbInst_create [ord::get_db_block] [[ord::get_db] findMaster $kind] [unused_name]]
            $instance setLocation $x $y
            $instance setPlacementStatus PLACED
        } elseif {[kind_of [set instance [lindex $instances $number]]] ne $kind} {
            change_to $instance $kind
        }
        foreach {pin net} $pins {
            [$instance findITerm $pin] connect [net $net]
        }
    }
    close $file
    foreach net $nets {
        if {![$net getITermCount] && ![llength [$net getBTerms]]} {
            odb::dbNet_destroy $net
        }
    }
    file delete $folder/placed.txt $folder/changes.txt
}
