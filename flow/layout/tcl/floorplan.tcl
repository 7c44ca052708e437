# The buffers that synthesis added for its timing estimate ignore where cells lie, and would mislead the placer.
proc remove_estimate_buffers {args} {
    set buffers [get_cells -quiet fanout_estimate_*]
    if {[llength $buffers]} {
        remove_buffers {*}$buffers
    }
}
trace add execution initialize_floorplan leave remove_estimate_buffers

source $::env(_WRAPPED_SCRIPT)
