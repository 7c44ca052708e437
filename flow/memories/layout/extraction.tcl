drc off
gds read macro.gds
load macro
# Two wires with one label must not count as joined.
extract unique all
extract no resistance
extract all
ext2spice lvs
ext2spice cthresh 0
ext2spice -o macro.spice
quit -noprompt
