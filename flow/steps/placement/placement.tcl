source $::env(_COMMON)/openroad.tcl

# Takes away the narrow rows high up beside the blocks, so that the placer centres between them. What is left must
# be as tall as any block. Returns what makes each row again.
proc hide_strip {blocks} {
    set rows [[ord::get_db_block] getRows]
    set top [tcl::mathfunc::max {*}[lmap block $blocks {expr {[[$block getMaster] getHeight] + 10000}}]]
    foreach row $rows {
        if {[ord::dbu_to_microns [[$row getBBox] dx]] > 99} {
            set top [expr {max($top, [[$row getBBox] yMax])}]
        }
    }
    lmap row $rows {
        if {[[$row getBBox] yMin] < $top} continue
        set recipe [list [$row getName] [$row getSite] {*}[$row getOrigin] [$row getOrient] [$row getDirection] \
            [$row getSiteCount] [$row getSpacing]]
        odb::dbRow_destroy $row
        set recipe
    }
}

# The chains are put in order after placement, so their present one must not pull cells together.
proc unlink_scan_chains {} {
    set links {}
    set name [input_of scan_flip_flop 2]
    foreach instance [[ord::get_db_block] getInsts] {
        if {[set pin [$instance findITerm $name]] ne "NULL" && [$pin getNet] ne "NULL" && [[$pin getNet] getITermCount] > 2} {
            dict set links $pin [$pin getNet]
            $pin disconnect
        }
    }
    return $links
}

read_current_odb
set_dont_touch_objects

# The placer spreads area evenly, which packs the pins of small gates too closely to route. Padding every cell
# spreads the pins too. It shrinks if the cells would not fit, and the density follows from it.
set sites [expr {$::env(GPL_CELL_PADDING) / 2}]
while {!$::env(FFTFORGE_FIXED_PADDING) && $sites > 0 && [lindex [fullness [expr {2 * $sites}]] 0] > 0.85} {
    incr sites -1
}
check_fit [expr {2 * $sites}]
set padding [list -pad_left $sites -pad_right $sites]

set blocks [lmap each [$::block getInsts] {expr {[kind_of $each] in $::env(_BLOCKS) ? $each : [continue]}}]
set hidden [expr {[llength $blocks] ? [hide_strip $blocks] : {}}]
if {$::env(_IS_DENSITY_CHOSEN)} {
    set density [expr {$::env(PL_TARGET_DENSITY_PCT) / 100.0}]
} else {
    # Among blocks, the placer diverges unless it has much room to spare.
    lassign [expr {[llength $blocks] ? {0.68 0.15} : {0.6 0.025}}] least spare
    set density [expr {min(1, max($least, [gpl::get_global_placement_uniform_density {*}$padding] + $spare))}]
}

set modes [switches {
    -timing_driven PL_TIMING_DRIVEN  -routability_driven PL_ROUTABILITY_DRIVEN
    -skip_initial_place PL_SKIP_INITIAL_PLACEMENT  -skip_io __PL_SKIP_IO
}]
if {"-timing_driven" in $modes} {
    helper set_rc
}
if {"-routability_driven" in $modes} {
    helper set_routing_layers set_layer_adjustments
    set_macro_extension $::env(GRT_MACRO_EXTENSION)
}
set links [unlink_scan_chains]
log_cmd global_placement -density $density {*}$padding {*}$modes {*}[options {
    -init_wirelength_coef PL_WIRE_LENGTH_COEF  -min_phi_coef PL_MIN_PHI_COEFFICIENT  -max_phi_coef PL_MAX_PHI_COEFFICIENT
    -routability_check_overflow PL_ROUTABILITY_OVERFLOW_THRESHOLD  -keep_resize_below_overflow PL_KEEP_RESIZE_BELOW_OVERFLOW
}]
dict for {pin net} $links {
    $pin connect $net
}
foreach recipe $hidden {
    odb::dbRow_create $::block {*}$recipe
}
unset_dont_touch_objects
write_views
