.PHONY: benchmark-coverage benchmark-atpg benchmark-stages

benchmark-coverage: install
	$(BIN)/python benchmarks/dft.py coverage

benchmark-atpg: install
	$(BIN)/python benchmarks/dft.py speed

benchmark-stages: install
	$(BIN)/python benchmarks/stages.py
