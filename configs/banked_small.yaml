# A small banked processor: 64 points, 7 bits
architecture: banked
size: 64
data_width: 7
twiddle_width: 6
product_guard_bits: 2
scaling: sqrt
rounding: half_odd
