source $::env(_COMMON)/openroad.tcl
read_lefs
read_def $::env(STEP_DIR)/joined.def
check_antennas -verbose -report_file $::env(STEP_DIR)/antenna.rpt
