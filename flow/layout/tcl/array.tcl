# Packs the rows as rows.txt says. It has a line for each, which lists the cells from left to right, each with
# the share of the row at which its column starts. Taps move to a boundary between cells.
source $::env(SCRIPTS_DIR)/openroad/common/io.tcl
read_current_odb

proc width_of {instance} {
    [$instance getMaster] getWidth
}

foreach instance [$::block getInsts] {
    set instances([string map {\\ {}} [$instance getName]]) $instance
    if {[$instance isFixed]} {
        lassign [$instance getLocation] x y
        lappend fixed($y) [list $x $instance]
    }
}
foreach row [$::block getRows] {
    lappend rows [list [lindex [$row getOrigin] 1] $row]
}
set file [open $::env(STEP_DIR)/rows.txt]
foreach entry [lsort -integer -index 0 $rows] {
    lassign $entry y row
    set site [[$row getSite] getWidth]
    # The first and the last of the fixed cells cap the row's ends.
    set present [lsort -integer -index 0 $fixed($y)]
    set left [[[lindex $present 0 1] getBBox] xMax]
    set right [lindex $present end 0]
    set cells {}
    foreach {name share} [split [gets $file]] {
        lappend cells [list [expr {$left + round($share * ($right - $left) / $site) * $site}] $instances($name)]
    }
    # A tap follows the cells of its column, where there is most often a gap.
    foreach tap [lrange $present 1 end-1] {
        set start $left
        foreach cell $cells {
            if {[lindex $cell 0] <= [lindex $tap 0]} {
                set start [expr {max($start, [lindex $cell 0])}]
            }
        }
        lappend cells [list $start [lindex $tap 1]]
    }
    set needed [tcl::mathop::+ {*}[lmap cell $cells {width_of [lindex $cell 1]}]]
    if {$needed > $right - $left} {
        error "the cells of a word do not fit into their row"
    }
    set x $left
    foreach cell [lsort -integer -index 0 $cells] {
        lassign $cell wanted instance
        set status [expr {[$instance isFixed] ? "LOCKED" : "PLACED"}]
        set x [expr {max($x, min($wanted, $right - $needed))}]
        $instance setPlacementStatus PLACED
        $instance setOrient [$row getOrient]
        $instance setLocation $x $y
        $instance setPlacementStatus $status
        incr x [width_of $instance]
        incr needed -[width_of $instance]
    }
}
close $file

write_views
