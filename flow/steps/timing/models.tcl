source [file dirname [info script]]/load.tcl
write_sdfs
write_libs
