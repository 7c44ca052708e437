set here [file dirname [info script]]
source $here/triton_route.tcl
source $here/../../router/tcl/design.tcl
source $here/../../router/tcl/wires.tcl
rename detailed_route plain_detailed_route

# False if the grid router cannot take the design. Violations that it leaves are counted, as OpenROAD's are.
proc route_on_grid {report} {
    set folder [file dirname $report]
    set nets [grid_router::write_design $folder/design.txt]
    set lefs [concat [list $::env(TECH_LEF)] $::env(CELL_LEFS) $::env(MACRO_LEFS)]
    set command [list $::env(_PYTHON) -P -u -m fftforge.flow.router.run $folder $::env(RT_MAX_LAYER) {*}$lefs]
    flush stdout
    if {[catch {exec env PYTHONPATH=$::env(_PYTHONPATH) {*}$command >@ stdout 2>@ stdout}]} {
        return 0
    }
    set troubles [grid_router::draw_wires $folder/routes.txt $nets]
    set file [open $report w]
    puts -nonewline $file [join $troubles \n]
    close $file
    utl::metric_integer route__drc_errors [llength $troubles]
    # It has kept the antenna rules itself, and the next step checks them.
    set ::env(DRT_ANTENNA_REPAIR_ITERS) 0
    return 1
}

proc detailed_route {args} {
    if {$::env(_ON_GRID) && ![route_on_grid [lindex $args [lsearch -exact $args -output_drc]+1]]} {
        puts "OpenROAD's router takes over."
        set ::env(_ON_GRID) 0
        if {![grt::have_routes]} {
            source $::env(SCRIPTS_DIR)/openroad/common/grt.tcl
        }
    }
    if {!$::env(_ON_GRID)} {
        triton_route {*}$args
    }
}

source $::env(_WRAPPED_SCRIPT)
