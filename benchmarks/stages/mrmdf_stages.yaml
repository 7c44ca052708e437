# The smallest MRMDF with every kind of module, with 8-bit words; it can stop one stage or two
architecture: mrmdf
size: 128
min_size: 32
streams: 4
data_width: 8
twiddle_width: 8
inverse: false
scaling: sqrt
product_guard_bits: 2
clock_mhz: 20
