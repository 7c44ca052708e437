# A part of pdk_config's Technology, by the names of its fields.
proc process {args} {
    dict get $::env(_TECHNOLOGY) {*}$args
}

# The name of the cell that has a role, such as `cell latch` or `cell buffers 4`.
proc cell {args} {
    process cells {*}$args name
}

proc input_of {role {index 0}} {
    lindex [process cells {*}$role inputs] $index
}

proc output_of {role} {
    lindex [process cells {*}$role outputs] 0
}

proc kind_of {instance} {
    [$instance getMaster] getName
}

# A cell's name without its drive strength.
proc family {name} {
    regsub [process cells strength] $name {}
}

proc change_to {instance name} {
    $instance swapMaster [[ord::get_db] findMaster $name]
}

foreach role {clock_gates scan_clock_gates} {
    set gate_roles([family [cell $role 1]]) $role
}

# `clock_gates` or `scan_clock_gates`; empty for any other cell.
proc gate_role {instance} {
    set name [kind_of $instance]
    if {![info exists ::role_of($name)]} {
        set ::role_of($name) [lindex [array get ::gate_roles [family $name]] 1]
    }
    return $::role_of($name)
}

proc is_clock_gate {instance} {
    expr {[gate_role $instance] ne ""}
}
