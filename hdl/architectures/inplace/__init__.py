"""The in-place processor: one butterfly working on two single-port banks."""
