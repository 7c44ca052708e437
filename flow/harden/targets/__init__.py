"""From a hardened block to what its `target` takes: the shell, its checks and the files to send."""
