# Lists the floorplan for run.py, in um, and moves the cells to where that says.
namespace eval placer {}

proc placer::microns {args} {
    set scale [[ord::get_db_block] getDbUnitsPerMicron]
    lmap length $args {expr {double($length) / $scale}}
}

# The chains are put in order afterwards, so their present one must not pull cells together.
proc placer::links_a_scan_chain {pin scan_input buffer_input} {
    set name [[$pin getMTerm] getName]
    if {$name ne $buffer_input || [[[$pin getInst] getFirstOutput] getNet] eq "NULL"} {
        return [expr {$name eq $scan_input}]
    }
    string match scan_out* [[[[$pin getInst] getFirstOutput] getNet] getName]
}

# Returns the cells that may move, in the order of cells.txt.
proc placer::write_design {folder scan_input buffer_input} {
    set block [ord::get_db_block]
    foreach name {rows cells pins} {
        set $name [open $folder/$name.txt w]
    }
    foreach row [$block getRows] {
        set box [$row getBBox]
        puts $rows [microns [$box xMin] [$box yMin] [$box xMax] [$box yMax]]
    }
    set movable [lmap instance [$block getInsts] {expr {[$instance isFixed] ? [continue] : $instance}}]
    set count -1
    foreach instance $movable {
        set numbers($instance) [incr count]
        set master [$instance getMaster]
        puts $cells "[microns [$master getWidth] [$master getHeight]] [is_clocked $instance]"
    }
    foreach net [$block getNets] {
        if {[$net isSpecial]} continue
        incr number
        foreach pin [$net getITerms] {
            if {![info exists numbers([set instance [$pin getInst]])]} {
                puts $pins "$number -1 [microns {*}[lrange [$pin getAvgXY] 1 2]] [$pin isOutputSignal]"
            } elseif {![links_a_scan_chain $pin $scan_input $buffer_input]} {
                puts $pins "$number $numbers($instance) 0 0 [$pin isOutputSignal]"
            }
        }
        # A port that no shell has placed will be on the left edge, at whatever height suits its cells.
        foreach port [lrange [$net getBTerms] 0 0] {
            lassign [$port getFirstPinLocation] is_placed x y
            puts $pins "$number -1 [expr {$is_placed ? [microns $x $y] : {0 nan}}] [expr {[$port getIoType] eq "INPUT"}]"
        }
    }
    foreach file [list $rows $cells $pins] {
        close $file
    }
    return $movable
}

proc placer::move_cells {folder movable} {
    set scale [[ord::get_db_block] getDbUnitsPerMicron]
    set file [open $folder/places.txt]
    foreach instance $movable {
        $instance setLocation {*}[lmap length [gets $file] {expr {round($scale * $length)}}]
        $instance setPlacementStatus PLACED
    }
    close $file
}
