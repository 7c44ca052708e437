# A very small four-stream MRMDF of 8 points, for trying the flow
architecture: mrmdf
size: 8
data_width: 6
twiddle_width: 5
scaling: sqrt
rounding: half_odd
product_guard_bits: 2
