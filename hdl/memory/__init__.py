"""Storage behind two interfaces, `delay_line` and `ram`; the context says what it is built from."""
