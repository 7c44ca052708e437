.PHONY: bench

bench: install
	$(BIN)/fftforge bench
