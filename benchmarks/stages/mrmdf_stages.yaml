# The smallest MRMDF with both radix-8 modules, with 7-bit words; it can stop one stage or two
architecture: mrmdf
size: 64
min_size: 16
streams: 4
data_width: 7
twiddle_width: 7
inverse: false
scaling: sqrt
product_guard_bits: 2
clock_mhz: 20
librelane:
  STA_CORNERS: [nom_tt_025C_1v80]  # Timing is not the point here.
