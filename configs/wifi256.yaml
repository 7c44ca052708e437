# 256-point FFT/IFFT at 80 MS/s for 802.11ac and ax, in natural order, with prefixes, self-test and scan
architecture: sdf
size: 256
data_width: 12
rounding: half_odd
scaling: sqrt
sqnr_db: 50
output_order: natural
cyclic_prefix: true
bist: true
scan: true
memory: latches
clock_mhz: 80
