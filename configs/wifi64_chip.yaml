# wifi64 as a die of its own, with pads, self-test and scan
architecture: sdf
size: 64
data_width: 10
stage_widths: [11, 11, 11, 12, 11, 12]
twiddle_width: 10
product_guard_bits: 1
scaling: sqrt
rounding: half_odd
optimize: area
clock_mhz: 20
bist: true
scan: true
target: chip
