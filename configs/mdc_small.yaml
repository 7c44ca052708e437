# A small multi-path delay commutator: 16 or 8 points, 7 bits
architecture: mdc
size: 16
min_size: 8
data_width: 7
stage_widths: [7, 7, 7, 7]
twiddle_width: 6
product_guard_bits: 2
scaling: sqrt
rounding: half_odd
