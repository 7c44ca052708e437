rename clock_tree_synthesis plain_clock_tree_synthesis
proc clock_tree_synthesis {args} {
    # Dummy loads cost area, and netgen miscounts their unconnected outputs.
    plain_clock_tree_synthesis {*}$args -dont_use_dummy_load
}

source $::env(_WRAPPED_SCRIPT)
