# A very small in-place FFT/IFFT of 16 points, complex or real
architecture: inplace
size: 16
data_width: 8
twiddle_width: 6
scaling: sqrt
rounding: half_odd
product_guard_bits: 2
