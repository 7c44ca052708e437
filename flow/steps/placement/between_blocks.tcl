source $::env(_COMMON)/openroad.tcl
source $::env(_PLACER)/design.tcl
read_current_odb

check_fit
set movable [placer::write_design $::env(STEP_DIR) [input_of scan_flip_flop 2] [input_of {buffers 1}]]
python fftforge.flow.placer.run $::env(STEP_DIR)
placer::move_cells $::env(STEP_DIR) $movable
write_metric_num fftforge__crowding [read [open $::env(STEP_DIR)/crowding.txt]]
write_views
