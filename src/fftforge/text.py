"""Bytes to text, for every file that users write."""

import math

from charset_normalizer import from_bytes

__all__ = ["decode", "encoding_of"]

# Among all that it knows, the library takes a short file for some rare code page. Latin-1 fits any bytes.
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "latin_1"]


def encoding_of(data: bytes) -> str:
    """The codec that reads `data` best, for a file too long to decode in one piece."""
    # Columns of numbers look like a mess beside prose, so no amount of mess rules a codec out.
    return from_bytes(data, cp_isolation=_ENCODINGS, threshold=math.inf, preemptive_behaviour=False)[
        0
    ].encoding


def decode(data: bytes) -> str:
    """`data` as text, without its byte-order mark."""
    return data.decode(encoding_of(data)).removeprefix("\ufeff")
