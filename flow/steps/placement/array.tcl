# Packs the rows as rows.txt says. It has a line for each, which lists the cells from left to right, each with
# the share of the row at which its column starts. Taps move to the nearest boundary between cells.
source $::env(SCRIPTS_DIR)/openroad/common/io.tcl
read_current_odb

proc width_of {instance} {
    [$instance getMaster] getWidth
}

# Each of `cells` is a wanted position and an instance. They keep their order, and move as little as they must.
proc packed {cells x right} {
    set needed [tcl::mathop::+ {*}[lmap cell $cells {width_of [lindex $cell 1]}]]
    if {$needed > $right - $x} {
        error "the cells of a word do not fit into their row"
    }
    lmap cell $cells {
        lassign $cell wanted instance
        set start [expr {max($x, min($wanted, $right - $needed))}]
        set x [expr {$start + [width_of $instance]}]
        incr needed -[width_of $instance]
        list $start $instance
    }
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
    set taps [lrange $present 1 end-1]
    # An array is too full to find room between two taps later, so they go on sliding.
    foreach tap $taps {
        odb::dbIntProperty_create [lindex $tap 1] home [lindex $tap 0]
    }
    set merged {}
    set end $left
    foreach cell [packed $cells $left $right] wanted $cells {
        lassign $cell x instance
        while {[llength $taps] && [lindex $taps 0 0] < $x + [width_of $instance] / 2} {
            set taps [lassign $taps tap]
            lappend merged [lreplace $tap 0 0 $end]
        }
        lappend merged $wanted
        set end [expr {$x + [width_of $instance]}]
    }
    foreach cell [packed [concat $merged $taps] $left $right] {
        lassign $cell x instance
        set status [expr {[$instance isFixed] ? "LOCKED" : "PLACED"}]
        $instance setPlacementStatus PLACED
        $instance setOrient [$row getOrient]
        $instance setLocation $x $y
        $instance setPlacementStatus $status
    }
}
close $file

write_views
