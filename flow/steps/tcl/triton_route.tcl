# OpenROAD's own detailed router. Its schedule starts with three passes over the whole design, in large tiles. One such pass in small
# tiles, followed by passes over the violations alone, takes a third of the time.
proc route_in_small_tiles {args} {
    plain_detailed_route {*}$args -single_step_dr
    # Tile size and offset, maze rounds, costs of shapes, markers and fixed shapes, decay, rip up all, follow guides.
    drt::step_dr 7 0 3 8 8 8 0.95 1 true
    set before Inf
    set stalls 0
    for {set pass 1} {$pass <= 24 && [set left [drt::detailed_route_num_drvs]] > 0} {incr pass} {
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

proc triton_route {args} {
    # Finding three ways into every pin takes four times as long as finding one.
    lappend args -min_access_points 1
    # Later calls add antenna diodes to a routed design, which the router's own schedule does not rip up.
    set is_first [expr {[incr ::routing_calls] == 1}]
    set can_step [expr {[llength [info commands drt::step_dr]] && [llength [info commands drt::*num_drvs]]}]
    if {!$is_first || !$can_step || [route_in_small_tiles {*}$args] > 0} {
        plain_detailed_route {*}$args
    }
}
