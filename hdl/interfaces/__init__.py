"""The adapters that the key `interface` puts between a core's two streams and its ports."""
