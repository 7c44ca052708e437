.PHONY: results benchmark-latch-macro

# Hardens a design of every architecture, and keeps each record and picture in docs/results.
results: install
	$(BIN)/python docs/keep_results.py

benchmark-latch-macro: install
	$(BIN)/python benchmarks/latch_macro.py ram 256 32
	$(BIN)/python benchmarks/latch_macro.py ring 255 32
