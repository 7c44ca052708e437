"""Design for test: scan chains and stuck-at test patterns."""
