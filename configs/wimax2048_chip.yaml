# wimax2048 as a die of its own. A pad at 1.8 V is too slow for its streams, so they pass as bytes.
architecture: mrmdf
size: 2048
min_size: 128
streams: 4
scaling: sqrt
rounding: half_odd
product_guard_bits: 3
optimize: energy
memory: latches
clock_mhz: 40
bist: true
narrow_bist: true
scan: true
target: chip
interface: bytes
