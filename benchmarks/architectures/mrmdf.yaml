# Four streams at once
name: mrmdf_64
architecture: mrmdf
size: 64
data_width: 10
twiddle_width: 9
product_guard_bits: 2
scaling: sqrt
rounding: half_odd
clock_mhz: 20
