"""Single-path delay feedback: radix 2, 2^2 and 2^3."""
