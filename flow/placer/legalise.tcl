# Lists the rows and the cells for legalise.py, in sites, and moves the cells to where that says.
namespace eval placer {}

# A fixed cell with the property `home` may slide along its row, and stays near that place.
proc placer::legalise {folder} {
    set block [ord::get_db_block]
    set site [[[lindex [$block getRows] 0] getSite] getWidth]
    set origin [[$block getCoreArea] xMin]
    set file [open $folder/wanted.txt w]
    set movable [lmap instance [$block getInsts] {
        set box [$instance getBBox]
        set x [expr {double([$box xMin] - $origin) / $site}]
        set width [expr {double([$box getDX]) / $site}]
        if {[set home [odb::dbIntProperty_find $instance home]] ne "NULL"} {
            set x [expr {double([$home getValue] - $origin) / $site}]
        }
        if {![$instance isFixed] || $home ne "NULL"} {
            puts $file "$x [expr {double([$box yMin]) / $site}] [expr {round($width)}] [$instance isFixed]"
            set instance
        } else {
            lappend fixed([$box yMin]) [list [expr {round($x)}] [expr {round($x + $width)}]]
            continue
        }
    }]
    close $file

    # Rows are cut around macros, so only fixed cells break them.
    set file [open $folder/stretches.txt w]
    foreach row [$block getRows] {
        lassign [$row getOrigin] x y
        set orientation($y) [$row getOrient]
        set left [expr {($x - $origin) / $site}]
        set right [expr {$left + [$row getSiteCount]}]
        foreach cell [lsort -integer -index 0 [lappend fixed($y) [list $right $right]]] {
            lassign $cell from to
            if {$from > $right || $to < $left} continue
            if {$from > $left} {
                puts $file "[expr {double($y) / $site}] $left $from"
            }
            set left $to
        }
    }
    close $file

    python fftforge.flow.placer.legalise $folder
    set file [open $folder/legal.txt]
    foreach instance $movable {
        lassign [gets $file] x y
        set y [expr {round($y * $site)}]
        set status [expr {[$instance isFixed] ? "LOCKED" : "PLACED"}]
        $instance setPlacementStatus PLACED
        $instance setOrient $orientation($y)
        $instance setLocation [expr {$origin + $x * $site}] $y
        $instance setPlacementStatus $status
    }
    close $file
    file delete $folder/wanted.txt $folder/stretches.txt $folder/legal.txt
}
