# The start of each script for OpenROAD.
source $::env(_COMMON)/process.tcl
source $::env(_PLACER)/legalise.tcl

# Runs files of LibreLane's common helpers.
proc helper {args} {
    foreach name $args {
        uplevel #0 [list source $::env(SCRIPTS_DIR)/openroad/common/$name.tcl]
    }
}
helper io resizer

# `table` has pairs of an option and a variable. Gives the options whose variables are set, with their values.
proc options {table {scale {}}} {
    concat {*}[lmap {option name} $table {
        if {![info exists ::env($name)]} continue
        list $option [expr {$scale eq "" ? [set ::env($name)] : $scale * $::env($name)}]
    }]
}

# As `options`, for those without a value. `!NAME` asks for the variable to be false.
proc switches {table} {
    lmap {option wanted} $table {
        set name [string trimleft $wanted !]
        expr {[info exists ::env($name)] && $::env($name) == ($name eq $wanted) ? $option : [continue]}
    }
}

proc is_clocked {instance} {
    expr {[$instance findITerm [input_of flip_flop]] ne "NULL" || [$instance findITerm [input_of latch]] ne "NULL"}
}

# Of a cell, or on a net.
proc inputs_of {owner} {
    lmap pin [$owner getITerms] {expr {[$pin isInputSignal] ? $pin : [continue]}}
}

# The output pin of a cell with one input and a load; empty for any other.
proc buffer_output {instance} {
    set output [$instance getFirstOutput]
    expr {[llength [inputs_of $instance]] > 1 || $output eq "NULL" || [$output getNet] eq "NULL" ? "" : $output}
}

# Empty for a cell that must stay as it is.
proc strength_of {instance} {
    if {[$instance isBlock] || [$instance isDoNotTouch]} return
    lindex [regexp -inline [process cells strength] [kind_of $instance]] 0
}

# The same cell at twice the strength; empty if there is none that it may become.
proc stronger_kind {instance} {
    if {[set drive [strength_of $instance]] eq ""} return
    set kind [regsub [process cells strength] [kind_of $instance] [expr {max(1, 2 * $drive)}]]
    expr {[llength [get_lib_cells -quiet */$kind]] && $kind ni $::env(_PNR_EXCLUDED_CELLS) ? $kind : ""}
}

# The slowest edge at a pin, in ns.
proc edge_at {pin} {
    expr {max([get_property $pin slew_max_rise], [get_property $pin slew_max_fall])}
}

proc clock_net {} {
    [$::block findBTerm $::env(CLOCK_PORT)] getNet
}

# Runs a module of ours, which may print to the log.
proc python {module args} {
    flush stdout
    # With more threads, sums would come out differently from one machine to the next.
    set command [list env PYTHONPATH=$::env(_PYTHONPATH) OPENBLAS_NUM_THREADS=1 $::env(_PYTHON) -P -u -m $module]
    try {
        exec {*}$command {*}$args >@ stdout 2>@ stdout
    } trap CHILDKILLED {- details} {
        error "$module was stopped by [lindex [dict get $details -errorcode] 2]"
    }
}

# The share of the rows' free sites that the cells take, each with `padding` more sites. OpenROAD's own function
# for this crashes when they do not fit. The two areas follow, in um2.
proc fullness {{padding 0}} {
    set site [[lindex [$::block getRows] 0] getSite]
    set free [tcl::mathop::+ {*}[lmap row [$::block getRows] {$row getSiteCount}]]
    set taken 0
    foreach instance [$::block getInsts] {
        set master [$instance getMaster]
        set sites [expr {[$master getWidth] / [$site getWidth]}]
        if {[$master isBlock]} continue
        if {[$instance isFixed]} {
            incr free -$sites
        } else {
            incr taken [expr {$sites + $padding}]
        }
    }
    set area [expr {double([$site getWidth]) * [$site getHeight] / $::dbu ** 2}]
    list [expr {double($taken) / max(1, $free)}] [expr {round($taken * $area)}] [expr {round($free * $area)}]
}

proc check_fit {{padding 0}} {
    lassign [fullness $padding] share taken free
    if {$share > 1} {
        set cells [expr {$padding ? "with their padding they" : "they"}]
        error "the cells do not fit: $cells take $taken um2, and the rows have $free um2. They need a larger die"
    }
}

proc legalise {} {
    check_fit
    placer::legalise $::env(STEP_DIR)
    # This adds any padding, mirrors cells and checks the result.
    helper dpl
}
