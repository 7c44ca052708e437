"""Our cores beside other people's: the same synthesis, timing, input and power analysis for all."""
