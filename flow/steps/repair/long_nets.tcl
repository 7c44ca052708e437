# Buffers for the nets between blocks, which are millimetres long. OpenROAD's repair finishes what these begin.

proc is_clock {net} {
    set driver [$net getFirstOutput]
    if {$driver eq "NULL"} {
        return [expr {[$net getName] in $::env(CLOCK_PORT)}]
    }
    is_clock_gate [$driver getInst]
}

proc is_wide {net} {
    expr {$net ne "NULL" && [$net getITermCount] > 48 && ![$net isSpecial] && ![is_clock $net]}
}

# Whether a wide net follows within `depth` gates.
proc leads_to_wide_net {pin depth} {
    set instance [$pin getInst]
    if {[[$instance getMaster] isBlock] || [is_clocked $instance]} {
        return 0
    }
    if {[set net [[$instance getFirstOutput] getNet]] eq "NULL" || [is_wide $net]} {
        return [is_wide $net]
    }
    foreach next [expr {$depth > 1 ? [inputs_of $net] : {}}] {
        if {[leads_to_wide_net $next [expr {$depth - 1}]]} {
            return 1
        }
    }
    return 0
}

# Repair would drive a wide net through one long chain. Here small buffers drive the loads and large ones the trunk.
# A gate that leads to another wide net stays at the root, or the delays of the two trees would add up.
proc buffer_wide_nets {} {
    set leaves {}
    foreach net [[ord::get_db_block] getNets] {
        if {[is_wide $net]} {
            dict set leaves $net [lmap pin [inputs_of $net] {
                expr {[leads_to_wide_net $pin 2] ? [continue] : [trees::node_of $pin]}
            }]
        }
    }
    dict for {net nodes} $leaves {
        if {![llength $nodes]} continue
        set source [trees::source_of $net]
        set twigs [lmap cluster [trees::clusters $nodes [lindex [trees::driver {buffers 4}] 1]] {
            trees::add_buffer {buffers 4} $cluster $source SIGNAL
        }]
        trees::reduce $net $twigs {buffers 8} 0.03 $source 0
    }
}

# Repair spaces the buffers along a wire by what the wire's own driver could take, which for a small gate is 90 um. So
# each long net gets a strong driver first.
proc strengthen_long_nets {} {
    set strong [list [cell buffers 4] [cell buffers 8]]
    set wire [expr {[process loads crowded_wire] / $::dbu}]
    foreach net [[ord::get_db_block] getNets] {
        if {[$net isSpecial] || [set driver [$net getFirstOutput]] eq "NULL"} continue
        set box [$net getTermBBox]
        set load [expr {$wire * ([$box dx] + [$box dy]) + $trees::pin_load * [$net getITermCount]}]
        if {$load < 0.05 || [llength [$net getBTerms]] || [is_clock $net]} continue
        if {[kind_of [$driver getInst]] in $strong} continue
        set kind [list buffers [expr {$load < 0.09 ? 2 : 4}]]
        trees::insert_before [inputs_of $net] $kind long_wire {*}[trees::source_of $net]
    }
}
