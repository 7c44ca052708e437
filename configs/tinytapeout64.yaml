# 64-point FFT/IFFT for Tiny Tapeout, at 50 MHz in four tiles
architecture: sdf
size: 64
data_width: 8
scaling: sqrt
rounding: half_odd
sqnr_db: 30
optimize: area
clock_mhz: 50
target: tinytapeout
