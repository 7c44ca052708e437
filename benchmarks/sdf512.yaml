# Over 30,000 cells, half of them latches in delay lines, which are the hardest to test
architecture: sdf
size: 512
data_width: 18
twiddle_width: 14
inverse: false
product_guard_bits: 1
rounding: half_odd
clock_mhz: 10
librelane:
  STA_CORNERS: [nom_tt_025C_1v80]  # Timing is not the point here.
