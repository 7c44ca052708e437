# Four-stream FFT/IFFT of 128 to 2048 points for 802.16e MIMO-OFDM
architecture: mrmdf
size: 2048
min_size: 128
streams: 4
scaling: sqrt
rounding: half_odd
product_guard_bits: 4
deep_pipeline: true
clock_mhz: 40
harden_with: [bist, scan]
