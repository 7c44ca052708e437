source $::env(_COMMON)/magic.tcl
catch {units internal} ;# Only newer versions have other units.
gds readonly true
gds read $::env(CURRENT_GDS)
magic::suspendall
load $::env(DESIGN_NAME)
select top cell
# Magic checks the rules in its box, so a tile's margin is only read. A little more, for errors at the edge.
if {[info exists ::env(_TILE)]} {
    box values {*}$::env(_TILE)
    box grow center 1um
}
drc euclidean on
drc style drc(full)
drc check

# In the form that LibreLane reads.
set rule [string repeat - 40]
set lines [list $::env(DESIGN_NAME) $rule]
set scale [cif scale out]
set count 0
foreach {why boxes} [drc listall why] {
    lappend lines $why $rule
    foreach corners $boxes {
        lappend lines [join [lmap length $corners {format " %.3fum" [expr {$scale * $length}]}] {}]
        incr count
    }
    lappend lines $rule
}
set report [open $::env(STEP_DIR)/reports/drc.magic.rpt w]
puts $report "[join $lines \n]\n\[INFO\] COUNT: $count"
close $report
puts "Magic has checked the layout"
