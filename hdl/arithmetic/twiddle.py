"""Twiddle factors: their quantised values, and tables of them."""

from collections.abc import Iterable
from functools import cache

import numpy as np
from myhdl import always_comb, block, concat, intbv
from numpy.typing import NDArray

from fftforge.hdl.signals import Block, Sig, Word, unsigned
from fftforge.hdl.wiring import unpack

__all__ = ["rom", "twiddle_table", "twiddles", "word_rom"]

_LARGEST_UNFOLDED_ORDER = 32


@cache
def twiddles(order: int, width: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The real and imaginary parts of exp(-2 pi j e / order) for every e, with 1.0 as 2**(width - 2)."""
    quarter = np.rint(np.cos(2 * np.pi * np.arange(order // 4 + 1) / order) * 2.0 ** (width - 2))
    half = np.concatenate([quarter[:-1], -quarter[:0:-1]]).astype(np.int64)
    cosine = np.concatenate([half, -half])
    minus_sine = np.roll(cosine, -(order // 4))
    cosine.flags.writeable = minus_sine.flags.writeable = False
    return cosine, minus_sine


@block
def rom(address: Sig, value: Sig, contents: Iterable[int]) -> Block:
    """A combinational table. Addresses past its end read the last entry."""
    table = tuple(int(entry) for entry in contents)
    last = len(table) - 1
    if len(table) == 1 << len(address):

        @always_comb
        def look_up() -> None:
            value.next = table[address]

        return look_up
    address_width = len(address)

    @always_comb
    def look_up_short() -> None:
        entry = intbv(0)[address_width:]
        entry[:] = address
        if address > last:
            entry[:] = last
        value.next = table[entry]

    return look_up_short


@block
def word_rom(address: Sig, word: Word, re: NDArray[np.int64], im: NDArray[np.int64]) -> Block:
    """A combinational table of complex words. Resource counts take ROM words from these blocks."""
    width, mask = word.width, (1 << word.width) - 1
    packed = unsigned(2 * width)
    contents = [(int(y) & mask) << width | int(x) & mask for x, y in zip(re, im, strict=True)]
    return rom(address, packed, contents), unpack(packed, (word,))


@block
def twiddle_table(exponent: Sig, twiddle: Word) -> Block:
    """W to the power `exponent`, of order 2**len(exponent). A large table holds one octant. Combinational."""
    bits, width = len(exponent), twiddle.width
    re, im = twiddles(1 << bits, width)
    if 1 << bits <= _LARGEST_UNFOLDED_ORDER:
        return word_rom(exponent, twiddle, re, im)
    low = bits - 3
    octant_size, quarter_bit, half_bit = 1 << low, low + 1, low + 2
    address, stored, entry = unsigned(low), Word.of(width), Word.of(width)
    diagonal, span = int(re[octant_size]), 1 << (width - 1)

    @always_comb
    def fold() -> None:
        mirrored = intbv(0)[quarter_bit:]
        mirrored[:] = concat(False, exponent[low:])
        if exponent[low]:
            mirrored[:] = octant_size - mirrored
        address.next = mirrored[low:]

    # The 45-degree entry is kept out of the table, so that its depth is a power of two.
    @always_comb
    def add_diagonal() -> None:
        entry.re.next = stored.re
        entry.im.next = stored.im
        if exponent[quarter_bit:] == octant_size:
            entry.re.next = diagonal
            entry.im.next = diagonal

    @always_comb
    def unfold() -> None:
        cosine = intbv(0, min=-span, max=span)
        sine = intbv(0, min=-span, max=span)
        if exponent[low] != exponent[quarter_bit]:
            cosine[:] = entry.im
            sine[:] = entry.re
        else:
            cosine[:] = entry.re
            sine[:] = entry.im
        twiddle.re.next = cosine
        twiddle.im.next = sine
        if exponent[quarter_bit] != exponent[half_bit]:
            twiddle.re.next = -cosine
        if not exponent[half_bit]:
            twiddle.im.next = -sine

    return fold, word_rom(address, stored, re[:octant_size], -im[:octant_size]), add_diagonal, unfold
