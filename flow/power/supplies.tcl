# Solves the supply grids of layout.def, fed only at the two ends of each strap on the highest metal.
read_lef technology.tlef
foreach lef [lsort [glob view*.lef]] {
    read_lef $lef
}
if {![file exists instances.txt]} {
    foreach library [lsort [glob view*.lib]] {
        read_liberty $library
    }
}
read_def layout.def
set block [ord::get_db_block]

# Fill cells draw nothing, and their pins would make most of the grid's nodes.
foreach instance [$block getInsts] {
    if {[regexp $::env(FILL) [[$instance getMaster] getName]]} {
        odb::dbInst_destroy $instance
    }
}

if {[file exists instances.txt]} {
    set file [open instances.txt]
    foreach {name milliwatts} [split [read -nonewline $file] " \n"] {
        set power($name) $milliwatts
    }
    foreach instance [$block getInsts] {
        if {[info exists power([set name [string map {\\ {}} [$instance getName]]])]} {
            psm::set_inst_power $instance [sta::cmd_corner] [expr {$power($name) / 1000}]
            unset power($name)
        }
    }
    if {[array size power]} {
        error "the layout lacks [lindex [array names power] 0]"
    }
} else {
    read_sdc constraints.sdc
    read_spef parasitics.spef
}

proc straps {net} {
    set boxes [concat {*}[lmap pin [[lindex [$net getBTerms] 0] getBPins] {$pin getBoxes}]]
    set top [tcl::mathfunc::max {*}[lmap box $boxes {[$box getTechLayer] getRoutingLevel}]]
    lmap box $boxes {expr {[[$box getTechLayer] getRoutingLevel] == $top ? $box : [continue]}}
}

set supplies {}
foreach net [$block getNets] {
    if {[$net isSpecial] && [llength [$net getBTerms]]} {
        dict set supplies $net [expr {[$net getSigType] eq "POWER" ? $::env(VOLTS) : 0}]
        set_pdnsim_net_voltage -net [$net getName] -voltage [dict get $supplies $net]
    }
}
dict for {net volts} $supplies {
    set name [$net getName]
    set file [open $name.sources w]
    foreach box [straps $net] {
        lassign [lmap edge {xMin yMin xMax yMax} {ord::dbu_to_microns [$box $edge]}] x0 y0 x1 y1
        set half [expr {min($x1 - $x0, $y1 - $y0) / 2}]
        puts $file [join [list [expr {$x0 + $half}] [expr {$y0 + $half}] [expr {2 * $half}] $volts] ,]
        puts $file [join [list [expr {$x1 - $half}] [expr {$y1 - $half}] [expr {2 * $half}] $volts] ,]
    }
    close $file
    analyze_power_grid -net $name -vsrc $name.sources -voltage_file $name.volts -enable_em -em_outfile $name.amps

    foreach wire [$net getSWires] {
        foreach box [$wire getWires] {
            if {![$box isVia]} {
                lappend widths([[$box getTechLayer] getName]) [expr {min([$box getDX], [$box getDY])}]
            }
        }
    }
}
set file [open widths.txt w]
foreach {layer all} [array get widths] {
    puts $file "$layer [ord::dbu_to_microns [tcl::mathfunc::min {*}$all]]"
}
close $file
