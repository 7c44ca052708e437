# A very small four-stream MRMDF of 8 or 16 points, for trying the flow
architecture: mrmdf
size: 16
min_size: 8
data_width: 7
twiddle_width: 6
transpose: delays
scaling: sqrt
rounding: half_odd
product_guard_bits: 2
