# A small banked processor: 64 points, 5 bits, for trying the flow
architecture: banked
size: 64
data_width: 6
twiddle_width: 5
product_guard_bits: 2
scaling: sqrt
rounding: half_odd
