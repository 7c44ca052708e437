# 512 points at 1 GS/s: eight samples in each cycle, forward only
architecture: sdf
size: 512
parallel: 8
inverse: false
data_width: 10
scaling: sqrt
rounding: half_odd
sqnr_db: 40
clock_mhz: 125
