# WiMAX FFT/IFFT for interleaved streams: 2048 x 1, 1024 x 2, 512 x 4 and their shorter modes
architecture: multistream
size: 2048
min_size: 512
streams: 4
scaling: sqrt
product_guard_bits: 3
clock_mhz: 23
