# Four radix-2^2 SDF pipelines with one set of ROMs, at the word lengths and sizes of wimax2048
architecture: sdf
radix: 4
size: 2048
min_size: 128
streams: 4
stage_widths: [16, 16, 16, 16, 16, 16, 16, 16, 16, 16, 16]
scaling: sqrt
rounding: half_odd
product_guard_bits: 4
clock_mhz: 40
