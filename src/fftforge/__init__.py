"""FFT/IFFT processors in MyHDL, hardened to GDS on sky130."""
