.PHONY: architectures four-streams plots sdf-kinds

# The table of docs/architectures.md.
architectures: install
	$(BIN)/fftforge compare benchmarks/architectures/*.yaml --csv runs/architectures.csv

# The comparison of docs/mrmdf.md. At a slow clock, all four cores get the synthesis effort with the least area.
four-streams: install
	$(BIN)/fftforge resources benchmarks/four_streams/*.yaml --synth --memories-apart --set clock_mhz=10

plots: install
	$(BIN)/fftforge sqnr wimax2048 --force -o docs/images/wimax2048_sqnr.png
	$(BIN)/fftforge cycles fewbins8192 inplace8192 --force -o docs/images/fewbins_cycles.png

# The tables of docs/sdf.md.
sdf-kinds: install
	$(BIN)/python benchmarks/sdf_kinds.py
