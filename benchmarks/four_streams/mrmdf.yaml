# wimax2048 without its deep pipeline, whose registers the SDF cores lack
architecture: mrmdf
size: 2048
min_size: 128
streams: 4
scaling: sqrt
rounding: half_odd
product_guard_bits: 4
clock_mhz: 40
