# wimax2048 without its self-test and its savings of energy, as the baselines are
architecture: mrmdf
size: 2048
min_size: 128
streams: 4
scaling: sqrt
rounding: half_odd
product_guard_bits: 4
clock_mhz: 40
