# 64-point radix-2 multi-path delay commutator FFT/IFFT, 16-bit ports, gain 1/N
architecture: mdc
size: 64
