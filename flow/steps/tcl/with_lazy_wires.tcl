source [file dirname [info script]]/lazy_wires.tcl
source $::env(_WRAPPED_SCRIPT)
