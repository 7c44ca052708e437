# Up to 8 of the 64 bins
name: fewbins_64
architecture: fewbins
size: 64
bins: 8
data_width: 10
twiddle_width: 9
product_guard_bits: 2
scaling: sqrt
rounding: half_odd
clock_mhz: 20
