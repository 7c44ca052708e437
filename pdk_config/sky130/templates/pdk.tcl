# LibreLane's settings for the sky130A process.
set ::env(STD_CELL_LIBRARY) sky130_fd_sc_hd
set tech $::env(PDK_ROOT)/$::env(PDK)/libs.tech

set ::env(VDD_PIN) VPWR
set ::env(GND_PIN) VGND
set ::env(DEFAULT_MAX_TRAN) 0.75
set ::env(PRIMARY_GDSII_STREAMOUT_TOOL) magic

set ::env(MAGICRC) $tech/magic/sky130A.magicrc
set ::env(MAGIC_TECH) $tech/magic/sky130A.tech
set ::env(MAGIC_PDK_SETUP) $tech/magic/sky130A.tcl
set ::env(NETGEN_SETUP) $tech/netgen/sky130A_setup.tcl
set ::env(KLAYOUT_TECH) $tech/klayout/tech/sky130A.lyt
set ::env(KLAYOUT_PROPERTIES) $tech/klayout/tech/sky130A.lyp
set ::env(KLAYOUT_DEF_LAYER_MAP) $tech/klayout/tech/sky130A.map
set ::env(KLAYOUT_DRC_RUNSET) $tech/klayout/drc/sky130A_mr.drc
set ::env(KLAYOUT_DRC_DEFINES) {feol true beol true offgrid true seal true floating_metal false}
foreach deck {density.lydrc zero_area.drc pin_label.drc} {
    dict set decks [file rootname $deck] $tech/klayout/drc/$deck
}
set ::env(FFTFORGE_MASK_DECKS) $decks

set ::env(RT_MIN_LAYER) met1
set ::env(RT_MAX_LAYER) met5
set ::env(GRT_LAYER_ADJUSTMENTS) {0.99 0 0 0 0 0}
set ::env(IO_PIN_H_LAYER) met3
set ::env(IO_PIN_V_LAYER) met2
set ::env(SIGNAL_WIRE_RC_LAYERS) met2
set ::env(CLOCK_WIRE_RC_LAYERS) met3

set ::env(PDN_RAIL_LAYER) met1
set ::env(PDN_RAIL_WIDTH) 0.48
set ::env(PDN_RAIL_OFFSET) 0
set ::env(PDN_VERTICAL_LAYER) met4
set ::env(PDN_HORIZONTAL_LAYER) met5
foreach {direction pitch offset} {V 153.6 16.32 H 153.18 16.65} {
    set ::env(PDN_${direction}PITCH) $pitch
    set ::env(PDN_${direction}OFFSET) $offset
    set ::env(PDN_${direction}WIDTH) 1.6
    set ::env(PDN_${direction}SPACING) 1.7
    set ::env(PDN_CORE_RING_${direction}WIDTH) 1.6
    set ::env(PDN_CORE_RING_${direction}SPACING) 1.7
    set ::env(PDN_CORE_RING_${direction}OFFSET) 6
}
