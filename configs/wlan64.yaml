# 64-point multiplierless FFT/IFFT for WLAN: eight banks, one butterfly, 16-bit ports, gain 1/N
architecture: banked
size: 64
product_guard_bits: 3
