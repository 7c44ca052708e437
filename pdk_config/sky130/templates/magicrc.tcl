# Magic's start-up file for sky130A. The kit puts `set technology PATH` before this.
if {[lindex [tech lambda] 1] < 2} {
    scalegrid 1 2
}
drc euclidean on
ext2spice scale off
tech load $technology
snap lambda
set VDD VPWR
set GND VGND
set SUB VSUBS

# LibreLane's scripts call this command, which Magic 8.3.486 predates.
if {[info commands units] eq ""} {
    proc units {args} {}
}
