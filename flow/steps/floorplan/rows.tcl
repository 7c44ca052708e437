source $::env(_COMMON)/openroad.tcl
read_current_odb

cut_rows {*}[options {
    -halo_width_x FP_MACRO_HORIZONTAL_HALO  -halo_width_y FP_MACRO_VERTICAL_HALO
    -row_min_width FP_PRUNE_THRESHOLD  -endcap_master ENDCAP_CELL
}]
# No power strap would cross the slivers of rows that are left between macros.
set left [[$::block getCoreArea] xMin]
foreach row [$::block getRows] {
    if {[[$row getBBox] xMin] > $left && [ord::dbu_to_microns [[$row getBBox] dx]] < 75} {
        odb::dbRow_destroy $row
    }
}
write_views
