# Any 1 to 2048 neighbouring bins of an 8192-point FFT/IFFT, chosen at run time
architecture: fewbins
size: 8192
bins: 2048
scaling: sqrt
