# Magic sees each macro as its abstract: the outline, the pins and the blockages. It cannot read SRAM bit cells,
# and the inside of a block was checked when that was hardened.
foreach abstract $::env(MACRO_LEFS) {
    lef read $abstract
}
if {[llength $::env(MACRO_LEFS)]} {
    gds noduplicates true
}

source $::env(_WRAPPED_SCRIPT)
