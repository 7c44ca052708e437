source $::env(_COMMON)/openroad.tcl

# The router's own schedule starts with three passes over the whole design, in large tiles. One such pass in small
# tiles, followed by passes over the violations alone, takes a third of the time.
proc route_in_small_tiles {arguments} {
    detailed_route {*}$arguments -single_step_dr
    # Tile size and offset, maze rounds, costs of shapes, markers and fixed shapes, decay, rip up all, follow guides.
    drt::step_dr 7 0 3 8 8 8 0.95 1 true
    set before Inf
    set stalls 0
    set passes [expr {min(24, $::env(DRT_OPT_ITERS))}]
    for {set pass 1} {$pass <= $passes && [set left [drt::detailed_route_num_drvs]] > 0} {incr pass} {
        # Wires enter a tile where they did before. Once passes gain little, only larger tiles can move them.
        incr stalls [expr {$left > 0.6 * $before}]
        set size [expr {$stalls ? 13 : 7}]
        set cost [expr {8 << min($stalls, 3)}]
        # With 11 violations or fewer, the router tries each in dozens of ways, so every round costs far more.
        set rounds [expr {$pass <= 2 || $left <= 11 && $stalls < 3 ? 3 : 8}]
        drt::step_dr $size [expr {-(3 * $pass % $size)}] $rounds $cost 32 [expr {2 * $cost}] 0.95 0 false
        set before $left
    }
    drt::step_end
    drt::detailed_route_num_drvs
}

proc assign_rules {} {
    dict for {name rule} [lindex [array get ::env NON_DEFAULT_RULES] 1] {
        set via [expr {[dict get $rule via] eq "None" ? {} : [list -via [dict get $rule via]]}]
        create_ndr -name $name -width [dict get $rule width] -spacing [dict get $rule spacing] {*}$via
    }
    dict for {pattern name} [lindex [array get ::env DRT_ASSIGN_NDR] 1] {
        foreach net [$::block getNets] {
            if {[regexp $pattern [$net getName]]} {
                assign_ndr -ndr $name -net [$net getName]
            }
        }
    }
}

read_current_odb
assign_rules
set_thread_count $::env(DRT_THREADS)
# Finding three ways into every pin takes four times as long as finding one.
set arguments [list -or_seed 42 -verbose 1 -min_access_points 1 -output_drc $::env(STEP_DIR)/$::env(DESIGN_NAME).drc \
    {*}[options {-droute_end_iter DRT_OPT_ITERS -drc_report_iter_step DRT_SAVE_DRC_REPORT_ITERS}]]
set can_step [expr {[llength [info commands drt::step_dr]] && [llength [info commands drt::*num_drvs]]}]
if {!$can_step || [route_in_small_tiles $arguments] > 0} {
    detailed_route {*}$arguments
}

for {set round 0} {$round < $::env(DRT_ANTENNA_REPAIR_ITERS) && [check_antennas]} {incr round} {
    set diodes [repair_antennas [file dirname $::env(DIODE_CELL)] -ratio_margin $::env(DRT_ANTENNA_REPAIR_MARGIN) \
        {*}[switches {
            -allow_congestion GRT_ALLOW_CONGESTION
            -jumper_only DRT_ANTENNA_REPAIR_JUMPER_ONLY  -diode_only DRT_ANTENNA_REPAIR_DIODE_ONLY
        }]]
    if {!$diodes && !$::env(DRT_ANTENNA_REPAIR_JUMPER_ONLY)} break
    # Its own schedule leaves alone the wires that are there.
    detailed_route {*}$arguments
}
write_views
