# Four-stream FFT/IFFT of 64 or 128 points for 802.11n
architecture: mrmdf
size: 128
min_size: 64
streams: 4
twiddle_rom: octant
scaling: sqrt
rounding: half_odd
product_guard_bits: 4
clock_mhz: 40
