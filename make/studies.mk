.PHONY: architectures four-streams plots

# The table of docs/architectures.md.
architectures: install
	$(BIN)/fftforge compare benchmarks/architectures/*.yaml --csv runs/architectures.csv

# The comparison of docs/mrmdf.md. All four cores get the effort that 40 MHz needs, with no search for it.
four-streams: install
	$(BIN)/fftforge resources wimax2048 benchmarks/four_streams/*.yaml --synth --memories-apart \
		--set 'librelane={FFTFORGE_EFFORT: fast}'

plots: install
	$(BIN)/fftforge sqnr wimax2048 -o docs/images/wimax2048_sqnr.png
	$(BIN)/fftforge cycles fewbins8192 inplace8192 -o docs/images/fewbins_cycles.png
