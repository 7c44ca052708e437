"""What a target puts around a hardened block: a shuttle's wrapper, or a pad ring."""
