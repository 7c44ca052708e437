# Which small FFT is worth building? Four architectures, each at three word lengths.
base:
  size: 16
  scaling: sqrt
  rounding: half_odd
  product_guard_bits: 2
  clock_mhz: 20
axes:
  architecture: [sdf, mdc, multistream, inplace]
  # An entry with several keys changes them together.
  widths:
    - {data_width: 6, twiddle_width: 6}
    - {data_width: 8, twiddle_width: 7}
    - {data_width: 10, twiddle_width: 9}
depth: synth
