.PHONY: bench

# PEERS are YAML files that describe other people's cores. SIZE is 64 or 1024; by default both.
bench: install
	$(BIN)/fftforge bench $(PEERS) $(if $(SIZE),--size $(SIZE))
