# A very small few-bins FFT/IFFT: up to 3 of 8 bins
architecture: fewbins
size: 8
bins: 3
data_width: 6
twiddle_width: 5
scaling: sqrt
rounding: half_odd
product_guard_bits: 2
