# 64 points at 500 MS/s: four samples in each cycle, forward only
architecture: sdf
size: 64
parallel: 4
inverse: false
data_width: 10
scaling: sqrt
rounding: half_odd
sqnr_db: 40
clock_mhz: 125
