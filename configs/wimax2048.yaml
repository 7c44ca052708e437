# Four-stream FFT/IFFT of 128 to 2048 points for 802.16e MIMO-OFDM
architecture: mrmdf
size: 2048
min_size: 128
streams: 4
scaling: sqrt
rounding: half_odd
product_guard_bits: 4
deep_pipeline: true
memory: latches
clock_mhz: 40
utilization: 55
harden_with: [bist, narrow_bist, scan]
librelane:
  FFTFORGE_EFFORT: medium
