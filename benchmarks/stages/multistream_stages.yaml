# multistream2048 at a sixteenth of the size, with 8-bit words: it too can stop one stage or two
architecture: multistream
size: 128
min_size: 32
streams: 4
data_width: 8
twiddle_width: 8
inverse: false
scaling: sqrt
product_guard_bits: 2
clock_mhz: 20
librelane:
  STA_CORNERS: [nom_tt_025C_1v80]  # Timing is not the point here.
