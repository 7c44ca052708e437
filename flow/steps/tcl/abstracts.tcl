# Magic sees each macro as its abstract: the outline, the pins and the blockages. It cannot read SRAM bit cells,
# and the inside of a block was checked when that was hardened.
foreach abstract $::env(MACRO_LEFS) {
    lef read $abstract
}
# A block's abstract has its n-well but not the taps in it, which would count as an error.
foreach macro [cellname list allcells] {
    if {$macro ne "(UNNAMED)"} {
        load $macro
        select top cell
        erase nwell
    }
}
if {[llength $::env(MACRO_LEFS)]} {
    gds noduplicates true
}
# As cells, the vias outnumber all others and take half of extraction's time.
gds flatglob VIA*
# Magic checks the rules in its box, so a window's margin is only read. A little more, for errors at the edge.
if {[info exists ::env(_WINDOW)]} {
    trace add execution drc enter {apply {args {
        box values {*}$::env(_WINDOW)
        box grow center 1um
    }}}
}

source $::env(_WRAPPED_SCRIPT)
