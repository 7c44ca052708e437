# 64 points, 16-bit ports, gain 1/N, forward only
architecture: sdf
size: 64
inverse: false
stage_widths: [15, 16, 16, 16, 16, 16]
twiddle_width: 13
product_guard_bits: 2
rounding: half_odd
clock_mhz: 50
