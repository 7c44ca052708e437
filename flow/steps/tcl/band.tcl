source $::env(SCRIPTS_DIR)/openroad/common/io.tcl
source [file dirname [info script]]/../../placer/design.tcl
read_current_odb

set movable [band_placer::write_design $::env(STEP_DIR)]
flush stdout
# With more threads, sums would come out differently from one machine to the next.
exec env PYTHONPATH=$::env(_PYTHONPATH) OPENBLAS_NUM_THREADS=1 \
    $::env(_PYTHON) -P -m fftforge.flow.placer.run $::env(STEP_DIR) >@ stdout 2>@ stdout
band_placer::move_cells $::env(STEP_DIR) $movable

write_views
