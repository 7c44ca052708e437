# Drops the slivers of rows that are left between macros: no power strap would cross them.
proc drop_short_rows {args} {
    set block [ord::get_db_block]
    set left [[$block getCoreArea] xMin]
    foreach row [$block getRows] {
        if {[[$row getBBox] xMin] > $left && [ord::dbu_to_microns [[$row getBBox] dx]] < 75} {
            odb::dbRow_destroy $row
        }
    }
}
trace add execution cut_rows leave drop_short_rows

source $::env(_WRAPPED_SCRIPT)
