"""Mixed-radix multi-path delay feedback: four streams that take turns on four lanes."""
