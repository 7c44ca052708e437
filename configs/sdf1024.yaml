# 1024 points, 16-bit ports, gain 1/N, forward only
architecture: sdf
size: 1024
inverse: false
stage_widths: [12, 13, 13, 14, 15, 15, 17, 17, 17, 18]
twiddle_width: 11
product_guard_bits: 1
rounding: half_odd
memory: latches
optimize: energy
clock_mhz: 25
