# 512 points at 1 GS/s and 40 dB: eight samples in each cycle, forward only
architecture: sdf
size: 512
parallel: 8
inverse: false
data_width: 10
scaling: sqrt
rounding: half_odd
stage_widths: [10, 10, 11, 11, 11, 11, 11, 11, 11]
twiddle_width: 11
product_guard_bits: 1
clock_mhz: 125
