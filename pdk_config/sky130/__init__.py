"""SkyWater sky130A with its high-density cells."""
