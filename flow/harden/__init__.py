"""The order of the steps, blocks, judging and publishing."""
