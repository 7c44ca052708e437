# LTE FFT/IFFT: 128 to 2048 points and 1536 at run time, in natural order, with the cyclic prefix
architecture: sdf
size: 2048
min_size: 128
three_quarters: true
data_width: 14
scaling: sqrt
rounding: half_odd
sqnr_db: 55
output_order: natural
cyclic_prefix: true
clock_mhz: 30.72
