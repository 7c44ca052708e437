# Lists the placed design for design.py.
namespace eval grid_router {}

proc grid_router::corners {box} {
    list [$box xMin] [$box yMin] [$box xMax] [$box yMax]
}

proc grid_router::shape {box} {
    return "[[$box getTechLayer] getName] [corners $box]"
}

proc grid_router::list_master {file master} {
    puts $file "master [$master getName]"
    foreach box [$master getObstructions] {
        puts $file "master_shape - [shape $box]"
    }
    foreach terminal [$master getMTerms] {
        foreach pin [$terminal getMPins] {
            foreach box [$pin getGeometry] {
                puts $file "master_shape [$terminal getName] [shape $box]"
            }
        }
    }
}

proc grid_router::list_supply {file net} {
    foreach wire [$net getSWires] {
        foreach box [$wire getWires] {
            if {![$box isVia]} {
                puts $file "obstacle [shape $box]"
                continue
            }
            set via [expr {[$box getTechVia] eq "NULL" ? [$box getBlockVia] : [$box getTechVia]}]
            if {![info exists pads($via)]} {
                set pads($via) [lmap part [$via getBoxes] {
                    expr {[[$part getTechLayer] getRoutingLevel] ? [shape $part] : [continue]}
                }]
            }
            lassign [$box getViaXY] x y
            foreach pad $pads($via) {
                lassign $pad layer x0 y0 x1 y1
                puts $file "obstacle $layer [incr x0 $x] [incr y0 $y] [incr x1 $x] [incr y1 $y]"
            }
        }
    }
}

proc grid_router::list_port {file port kind} {
    foreach pin [$port getBPins] {
        foreach box [$pin getBoxes] {
            puts $file "$kind [shape $box]"
        }
    }
}

# A clock net that feeds a buffer or a gate.
proc grid_router::is_trunk {net} {
    if {[$net getSigType] ne "CLOCK"} {return 0}
    foreach pin [$net getITerms] {
        set output [[$pin getInst] getFirstOutput]
        if {![$pin isInputSignal] || $output eq "NULL" || [$output getNet] eq "NULL"} continue
        if {[[$output getNet] getSigType] eq "CLOCK"} {return 1}
    }
    return 0
}

proc grid_router::list_net {file net} {
    puts $file [expr {[is_trunk $net] ? "net trunk" : "net"}]
    puts $file "name [$net getName]"
    foreach pin [$net getITerms] {
        puts $file "pin [[$pin getInst] getName] [[$pin getMTerm] getName]"
    }
    foreach port [$net getBTerms] {
        puts $file port
        list_port $file $port port_shape
    }
    foreach guide [lsort -unique [lmap guide [$net getGuides] {corners [$guide getBox]}]] {
        puts $file "guide $guide"
    }
}

# Returns the nets that need wires, in the order of the file.
proc grid_router::write_design {path} {
    set block [ord::get_db_block]
    set file [open $path w]
    puts $file "die [corners [$block getDieArea]]"
    foreach instance [$block getInsts] {
        set master [$instance getMaster]
        if {[incr uses($master)] == 1} {
            list_master $file $master
        }
        puts $file "instance [$instance getName] [$master getName] [$instance getOrient] [$instance getOrigin]"
    }
    foreach obstruction [$block getObstructions] {
        puts $file "obstacle [shape [$obstruction getBBox]]"
    }
    set nets {}
    foreach net [$block getNets] {
        if {![$net isSpecial] && [$net getTermCount] > 1} {
            lappend nets $net
            list_net $file $net
            continue
        }
        list_supply $file $net
        foreach port [$net getBTerms] {
            list_port $file $port obstacle
        }
    }
    close $file
    return $nets
}
