# Writes the top cell's name, and then a line for each marker: its rule and its corners.
gds readonly true
gds read macro.gds
set top [lindex [lsearch -all -inline -not [cellname list topcells] (UNNAMED)] 0]
load $top
select top cell
drc euclidean on
drc style drc(full)
drc check
set lines [list $top]
set scale [cif scale out]
foreach {why boxes} [drc listall why] {
    foreach corners $boxes {
        lappend lines "$why\t[lmap length $corners {format %.3f [expr {$scale * $length}]}]"
    }
}
set file [open drc.txt w]
puts $file [join $lines \n]
close $file
quit -noprompt
