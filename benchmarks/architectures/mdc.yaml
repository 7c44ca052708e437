# One stream
name: mdc_64
architecture: mdc
size: 64
stage_widths: [10, 10, 10, 10, 10, 10]
data_width: 10
twiddle_width: 9
product_guard_bits: 2
scaling: sqrt
rounding: half_odd
clock_mhz: 20
