# multistream2048 at an eighth of the size, with 10-bit words: it too can stop one stage or two
architecture: multistream
size: 256
min_size: 64
streams: 4
data_width: 10
twiddle_width: 10
inverse: false
scaling: sqrt
product_guard_bits: 2
clock_mhz: 20
