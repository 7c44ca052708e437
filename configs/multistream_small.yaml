# A small multi-stream pipeline: 16 x 1, 8 x 2 or 8 x 1 points, 7 bits
architecture: multistream
size: 16
min_size: 8
streams: 2
data_width: 7
twiddle_width: 6
product_guard_bits: 2
scaling: sqrt
rounding: half_odd
