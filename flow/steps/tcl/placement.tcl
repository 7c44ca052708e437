# The share of the rows' free sites that the cells take, each with `padding` more sites. OpenROAD's own function
# for this crashes when they do not fit.
proc padded_density {padding} {
    set block [ord::get_db_block]
    set site [[lindex [$block getRows] 0] getSite]
    set free [tcl::mathop::+ {*}[lmap row [$block getRows] {$row getSiteCount}]]
    set taken 0
    foreach instance [$block getInsts] {
        set master [$instance getMaster]
        set sites [expr {[$master getWidth] / [$site getWidth]}]
        if {![$instance isFixed]} {
            incr taken [expr {$sites + $padding}]
        } elseif {![$master isBlock]} {
            incr free -$sites
        }
    }
    expr {double($taken) / $free}
}

# Takes away the narrow rows high up beside a band's blocks, so that the placer centres on the band. What is left must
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
    foreach instance [[ord::get_db_block] getInsts] {
        if {[set pin [$instance findITerm SCD]] ne "NULL" && [$pin getNet] ne "NULL" && [[$pin getNet] getITermCount] > 2} {
            dict set links $pin [$pin getNet]
            $pin disconnect
        }
    }
    return $links
}

# The placer spreads area evenly, which packs the pins of small gates too closely to route. Padding every cell
# spreads the pins too. It shrinks if the cells would not fit, and the density follows from it.
rename global_placement plain_global_placement
proc global_placement {args} {
    set left [expr {[lsearch -exact $args -pad_left] + 1}]
    set right [expr {[lsearch -exact $args -pad_right] + 1}]
    set sites [lindex $args $left]
    while {$sites > 0 && [padded_density [expr {2 * $sites}]] > 0.85} {
        incr sites -1
    }
    lset args $left $sites
    lset args $right $sites
    set blocks [lmap each [[ord::get_db_block] getInsts] {
        expr {[[$each getMaster] getName] in $::env(_BLOCKS) ? $each : [continue]}
    }]
    set hidden [expr {[llength $blocks] ? [hide_strip $blocks] : {}}]
    if {!$::env(_OWN_DENSITY)} {
        # Among blocks, the placer diverges unless it has much room to spare.
        lassign [expr {[llength $blocks] ? {0.68 0.15} : {0.6 0.025}}] least spare
        set density [gpl::get_global_placement_uniform_density -pad_left $sites -pad_right $sites]
        lset args [lsearch -exact $args -density]+1 [expr {min(1, max($least, $density + $spare))}]
    }
    set links [unlink_scan_chains]
    plain_global_placement {*}$args
    dict for {pin net} $links {
        $pin connect $net
    }
    foreach recipe $hidden {
        odb::dbRow_create [ord::get_db_block] {*}$recipe
    }
}

source $::env(_WRAPPED_SCRIPT)
