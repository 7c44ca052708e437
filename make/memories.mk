.PHONY: memory-areas

# Rewrites the measurements that `memory: auto` follows, and the tables of docs/memories.md and docs/bist.md.
memory-areas: install
	$(BIN)/python benchmarks/memories.py
