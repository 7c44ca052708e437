# Runs one script as `openroad -exit` or `sta -exit` would; openroad_wheel.py sets the _WHEEL_ variables.
encoding system utf-8
fconfigure stdout -buffering line -encoding utf-8
fconfigure stderr -encoding utf-8
namespace eval ::wheel {}

rename exit ::wheel::exit
proc exit {{status 0}} {
    if {$::env(_WHEEL_METRICS) ne ""} {
        utl::close_metrics $::env(_WHEEL_METRICS)
    }
    flush stdout
    ::wheel::exit $status
}

# LibreLane passes flags that this build predates.
proc ::wheel::without {flag command args} {
    $command {*}[lsearch -all -inline -not -exact $args $flag]
}
foreach {::wheel::command ::wheel::flag} {global_connect -verbose repair_antennas -allow_congestion} {
    rename $::wheel::command ::wheel::$::wheel::command
    interp alias {} $::wheel::command {} ::wheel::without $::wheel::flag ::wheel::$::wheel::command
}

if {$::env(_WHEEL_ROLE) eq "sta"} {
    # Scripts tell OpenSTA from OpenROAD by these namespaces, which the commands still need.
    proc ::wheel::namespace_exists {name} {
        if {[string trimleft $name :] in {ord utl}} {
            return 0
        }
        tailcall ::tcl::namespace::exists $name
    }
    namespace ensemble configure namespace -map \
        [dict replace [namespace ensemble configure namespace -map] exists ::wheel::namespace_exists]

    # OpenROAD links a netlist only to cells whose LEF it has read. LibreLane names them in the environment.
    rename read_verilog ::wheel::read_verilog
    proc read_verilog {args} {
        if {[[ord::get_db] getTech] eq "NULL"} {
            foreach variable {TECH_LEF CELL_LEFS MACRO_LEFS PAD_LEFS EXTRA_LEFS} {
                if {![info exists ::env($variable)]} continue
                set paths $::env($variable)
                foreach path [expr {$variable eq "TECH_LEF" ? [list $paths] : $paths}] {
                    read_lef $path
                }
            }
        }
        ::wheel::read_verilog {*}$args
    }
}

if {[catch {
    if {$::env(_WHEEL_METRICS) ne ""} {
        utl::open_metrics $::env(_WHEEL_METRICS)
    }
    if {$::env(_WHEEL_THREADS) ne ""} {
        set_thread_count $::env(_WHEEL_THREADS)
    }
    source $::env(_WHEEL_SCRIPT)
} ::wheel::message]} {
    puts stderr "Error: $::wheel::message\n$::errorInfo"
    exit 1
}
exit 0
