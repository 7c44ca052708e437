# The smallest MRMDF that has all of the radix-8 modules and can stop two modules before them
architecture: mrmdf
size: 256
min_size: 64
streams: 4
data_width: 8
twiddle_width: 8
inverse: false
scaling: sqrt
product_guard_bits: 2
clock_mhz: 20
