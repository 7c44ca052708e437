.PHONY: compare docs-report

override CONFIGS := $(value CONFIGS)
export CONFIGS

# With no CONFIGS: the layouts that the docs quote, and every run of your own.
compare: install
	$(BIN)/fftforge compare --words="$$CONFIGS" --or-else docs/results --csv runs/compare.csv --html runs/compare.html

# Needs chromium and chromedriver on PATH.
docs-report: .venv/.test-installed
	$(BIN)/fftforge compare docs/results --html build/report.html
	$(BIN)/python docs/report_picture.py build/report.html docs/images/report.png
