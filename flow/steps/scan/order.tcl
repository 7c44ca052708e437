# Connects the scan chains anew. A line of links.txt has an instance and its input pin, and then either an
# instance and its output pin, or a port.
source $::env(SCRIPTS_DIR)/openroad/common/io.tcl
read_current_odb

foreach instance [$::block getInsts] {
    set instances([string map {\\ {}} [$instance getName]]) $instance
}
set file [open $::env(STEP_DIR)/links.txt]
while {[gets $file line] > 0} {
    lassign [split $line] sink input source output
    set driver [expr {$output eq "" ? [$::block findBTerm $source] : [$instances($source) findITerm $output]}]
    set pin [$instances($sink) findITerm $input]
    $pin disconnect
    $pin connect [$driver getNet]
}
close $file

write_views
