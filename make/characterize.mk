.PHONY: characterize timing-accuracy

override RUN := $(value RUN)
export RUN

# Rewrites pdk_config/sky130/data on every core. After an interruption it goes on from the last cell.
characterize: install
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m fftforge.flow.commands.characterize

timing-accuracy: install
	$(BIN)/python -m fftforge.flow.commands.timing_accuracy
