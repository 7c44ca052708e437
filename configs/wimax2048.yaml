# Four-stream FFT/IFFT of 128 to 2048 points for 802.16e MIMO-OFDM, with self-test and scan
architecture: mrmdf
size: 2048
min_size: 128
streams: 4
scaling: sqrt
rounding: half_odd
product_guard_bits: 3
optimize: energy
memory: latches
clock_mhz: 40
bist: true
narrow_bist: true
scan: true
