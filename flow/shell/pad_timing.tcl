# Times the pads around the block's model, against ideal registers outside that share its clock.
read_liberty pad.lib
read_liberty block.lib
read_verilog chip.v
link_design $::env(DESIGN_NAME)
create_clock -name clk -period $::env(PERIOD) [get_ports clk]
set_propagated_clock [all_clocks]
set_clock_uncertainty 0.25 [all_clocks]
set_input_transition 1 [all_inputs]
set_input_delay -clock clk 0 [all_inputs -no_clocks]
set_output_delay -clock clk 0 [all_outputs]
set_load 15 [all_outputs]
# The clock and a signal pass different pads.
set_timing_derate -early 0.95
set_timing_derate -late 1.05
report_checks -path_delay min_max -format full_clock_expanded
puts "Slacks: [worst_slack -max] [worst_slack -min]"
