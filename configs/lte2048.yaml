# LTE FFT/IFFT of 55 dB: 128 to 2048 points and 1536 at run time, in natural order, with the cyclic prefix
architecture: sdf
size: 2048
min_size: 128
three_quarters: true
data_width: 14
scaling: sqrt
rounding: half_odd
stage_widths: [12, 13, 13, 13, 14, 14, 14, 14, 14, 15, 15]
twiddle_width: 13
product_guard_bits: 2
output_order: natural
cyclic_prefix: true
clock_mhz: 30.72
