# A very small few-bins FFT/IFFT: up to 6 of 16 bins
architecture: fewbins
size: 16
bins: 6
data_width: 7
twiddle_width: 6
scaling: sqrt
rounding: half_odd
product_guard_bits: 2
