# One stream, complex only
name: inplace_64
architecture: inplace
size: 64
real: false
data_width: 10
twiddle_width: 9
product_guard_bits: 2
scaling: sqrt
rounding: half_odd
clock_mhz: 20
