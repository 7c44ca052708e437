"""Parts of a streaming FFT pipeline: its links, stages, rotators and two ends."""
