# A very small 32-point FFT with two OpenRAM macros and their self-test
architecture: inplace
size: 32
data_width: 6
twiddle_width: 5
inverse: false
real: false
scaling: sqrt
rounding: half_odd
product_guard_bits: 2
memory: openram
bist: true
