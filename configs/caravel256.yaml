# 256-point FFT/IFFT of 50 dB as a Wishbone peripheral in Caravel, with self-test and scan
architecture: sdf
size: 256
data_width: 12
scaling: sqrt
rounding: half_odd
stage_widths: [12, 12, 12, 13, 12, 12, 13, 12]
twiddle_width: 11
product_guard_bits: 1
bist: true
scan: true
clock_mhz: 40
target: caravel
