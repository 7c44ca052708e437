# 64 points, 16-bit ports, gain 1/N, forward only
architecture: sdf
size: 64
inverse: false
stage_widths: [14, 15, 15, 16, 16, 17]
twiddle_width: 13
product_guard_bits: 1
rounding: half_odd
optimize: energy
clock_mhz: 25
