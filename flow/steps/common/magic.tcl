# The start of each script for Magic.
crashbackups disable
locking disable

# Magic sees each macro as its abstract: the outline, the pins and the blockages. It cannot read SRAM bit cells,
# and the inside of a block was checked when that was hardened.
foreach abstract $::env(MACRO_LEFS) {
    lef read $abstract
}
# A block's abstract has its well but not the taps in it, which would count as an error.
foreach macro [cellname list allcells] {
    if {$macro ne "(UNNAMED)"} {
        load $macro
        select top cell
        erase [dict get $::env(_TECHNOLOGY) rules well]
    }
}
gds noduplicates true
# As cells, the vias outnumber all others and take half of extraction's time.
gds flatglob VIA*
