# 64 x 1, 32 x 2 or 16 x 4 points
name: multistream_64
architecture: multistream
size: 64
min_size: 16
streams: 4
data_width: 10
twiddle_width: 9
product_guard_bits: 2
scaling: sqrt
rounding: half_odd
clock_mhz: 20
