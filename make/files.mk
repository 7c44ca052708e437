.PHONY: docs-keys benchmark-samples

docs-keys: install
	$(BIN)/python docs/key_tables.py

benchmark-samples: install
	$(BIN)/python benchmarks/samples.py
