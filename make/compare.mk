.PHONY: compare

override CONFIGS := $(value CONFIGS)
export CONFIGS

# With no CONFIGS: the layouts that the docs quote, and every run of your own.
compare: install
	$(BIN)/fftforge compare --words="$$CONFIGS" --or-else docs/results --csv runs/compare.csv --html runs/compare.html
