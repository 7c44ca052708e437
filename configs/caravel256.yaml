# 256-point FFT/IFFT as a Wishbone peripheral in Caravel, with self-test and scan
architecture: sdf
size: 256
data_width: 12
scaling: sqrt
rounding: half_odd
sqnr_db: 50
bist: true
scan: true
clock_mhz: 40
target: caravel
