.PHONY: benchmark-coverage benchmark-atpg benchmark-stages

benchmark-coverage: install
	$(BIN)/python benchmarks/dft.py coverage

benchmark-atpg: install
	$(BIN)/python benchmarks/dft.py speed

# What stopping the unused stages saves: the column `change`.
benchmark-stages: install
	for name in multistream_stages mrmdf_stages; do \
		$(BIN)/fftforge synth benchmarks/stages/$$name.yaml && $(BIN)/fftforge power $$name || exit 1; \
	done
