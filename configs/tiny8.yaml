# A very small 8-point FFT/IFFT, for trying the flow
architecture: sdf
size: 8
data_width: 6
stage_widths: [6, 6, 6]
twiddle_width: 6
rounding: half_odd
