# LibreLane's settings for the sky130_fd_sc_hd cells. The kit puts `set corners {...}` before this.
set cell sky130_fd_sc_hd__
set views $::env(PDK_ROOT)/$::env(PDK)/libs.ref/sky130_fd_sc_hd
set flow $::env(PDK_ROOT)/$::env(PDK)/libs.tech/librelane

set ::env(STA_CORNERS) $corners
set ::env(DEFAULT_CORNER) [lindex $corners 0]
set ::env(TIMING_VIOLATION_CORNERS) *
foreach corner $corners {
    regexp {^([a-z]+)_(.*)$} $corner -> wires transistors
    dict set libraries *_$transistors [list $views/lib/$cell$transistors.lib]
    dict set lefs ${wires}_* $views/techlef/$cell$wires.tlef
    dict set rules ${wires}_* $flow/rules.openrcx.sky130A.$wires
}
set ::env(LIB) $libraries
set ::env(TECH_LEFS) $lefs
set ::env(RCX_RULESETS) $rules

set ::env(CELL_LEFS) [list $views/lef/sky130_fd_sc_hd.lef]
set ::env(CELL_GDS) [list $views/gds/sky130_fd_sc_hd.gds]
set ::env(CELL_SPICE_MODELS) [list $views/spice/sky130_fd_sc_hd.spice]
set ::env(CELL_CDLS) [list $views/cdl/sky130_fd_sc_hd.cdl]
set ::env(CELL_VERILOG_MODELS) [list $views/verilog/${cell}blackbox.v]

set ::env(FP_TRACKS_INFO) $flow/sky130_fd_sc_hd/tracks.txt
set ::env(SYNTH_EXCLUDED_CELL_FILE) $flow/sky130_fd_sc_hd/synthesis_excluded.txt
set ::env(PNR_EXCLUDED_CELL_FILE) $flow/sky130_fd_sc_hd/layout_excluded.txt
set ::env(SYNTH_LATCH_MAP) $flow/sky130_fd_sc_hd/latch_map.v
set ::env(SYNTH_FA_MAP) $flow/sky130_fd_sc_hd/fa_map.v

set ::env(PLACE_SITE) unithd
set ::env(SCL_POWER_PINS) {VPWR VPB}
set ::env(SCL_GROUND_PINS) {VGND VNB}
set ::env(WELLTAP_CELL) ${cell}tapvpwrvgnd_1
set ::env(FP_TAPCELL_DIST) 13
set ::env(ENDCAP_CELL) ${cell}decap_3
set ::env(FILL_CELLS) ${cell}fill*
set ::env(DECAP_CELLS) ${cell}decap*
set ::env(DIODE_CELL) ${cell}diode_2/DIODE
set ::env(CELL_PAD_EXCLUDE) [list ${cell}tap* ${cell}decap* ${cell}fill*]
set ::env(GPL_CELL_PADDING) 0
set ::env(DPL_CELL_PADDING) 0

set ::env(SYNTH_DRIVING_CELL) ${cell}inv_2/Y
set ::env(SYNTH_TIEHI_CELL) ${cell}conb_1/HI
set ::env(SYNTH_TIELO_CELL) ${cell}conb_1/LO
set ::env(SYNTH_BUFFER_CELL) ${cell}buf_2/A/X
set ::env(SYNTH_CLOCKGATE_POSEDGE_ICG) ${cell}dlclkp_1/GATE/CLK/GCLK
set ::env(CTS_ROOT_BUFFER) ${cell}clkbuf_16
set ::env(CTS_CLK_BUFFERS) [list ${cell}clkbuf_8 ${cell}clkbuf_4 ${cell}clkbuf_2]

set ::env(OUTPUT_CAP_LOAD) 33.4
set ::env(MAX_FANOUT_CONSTRAINT) 10
set ::env(MAX_TRANSITION_CONSTRAINT) 0.75
set ::env(MAX_CAPACITANCE_CONSTRAINT) 0.2
