# Extracts and times a routed design. The environment names the files.
read_lef $::env(TECHNOLOGY_LEF)
read_lef $::env(CELLS_LEF)
read_liberty $::env(LIBERTY)
read_def $::env(DEF)
read_sdc $::env(SDC)
set_propagated_clock [all_clocks]
define_process_corner -ext_model_index 0 corner
extract_parasitics -ext_model_file $::env(RULES) -lef_res
write_spef $::env(SPEF)
read_spef $::env(SPEF)

# Paths that start and end at the same edge, so that neither ports' budgets nor half cycles count.
set flip_flops [all_registers -edge_triggered -cells]
set path [lindex [find_timing_paths -from $flip_flops -to $flip_flops] 0]
set period [get_property [lindex [all_clocks] 0] period]
puts "slowest [expr {$period - [$path slack] * 1e9}]"
report_power -digits 5
