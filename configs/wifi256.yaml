# 256-point FFT/IFFT at 80 MS/s and 50 dB for 802.11ac and ax, in natural order, with prefixes, self-test and scan
architecture: sdf
size: 256
data_width: 12
rounding: half_odd
scaling: sqrt
stage_widths: [12, 12, 12, 13, 12, 12, 13, 12]
twiddle_width: 11
product_guard_bits: 1
output_order: natural
cyclic_prefix: true
bist: true
scan: true
memory: latches
clock_mhz: 80
