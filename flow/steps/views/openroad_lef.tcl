source $::env(_TCL_ENV_IN)
read_db $::env(CURRENT_ODB)
write_abstract_lef -bloat_occupied_layers $::env(SAVE_LEF)
