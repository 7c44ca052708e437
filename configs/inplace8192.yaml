# One butterfly for 8 to 8192 points: complex or real, FFT or IFFT, in block floating point
architecture: inplace
size: 8192
min_size: 8
scaling: block
