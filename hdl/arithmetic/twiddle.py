"""Twiddle factors: their quantised values, and tables of them."""

from collections.abc import Iterable
from functools import cache

import numpy as np
from myhdl import always_comb, block, concat, intbv
from numpy.typing import NDArray

from fftforge.hdl.arithmetic.timeline import Timeline
from fftforge.hdl.pace import SELECT_NS, adder_ns, table_ns
from fftforge.hdl.signals import Block, Sig, Word, bit, unsigned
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
def word_rom(
    address: Sig, word: Word, re: NDArray[np.int64], im: NDArray[np.int64], timeline: Timeline | None = None
) -> Block:
    """A table of complex words. Resource counts take ROM words from these blocks."""
    width, mask = word.width, (1 << word.width) - 1
    packed = unsigned(2 * width)
    contents = [(int(y) & mask) << width | int(x) & mask for x, y in zip(re, im, strict=True)]
    held, _ = (timeline or Timeline()).step(table_ns(len(re)), address, gives=(word,))
    return rom(held, packed, contents), unpack(packed, (word,))


@block
def twiddle_table(exponent: Sig, twiddle: Word, timeline: Timeline | None = None) -> Block:
    """W to the power `exponent`, of order 2**len(exponent). A large table holds one octant."""
    bits, width, timeline = len(exponent), twiddle.width, timeline or Timeline()
    re, im = twiddles(1 << bits, width)
    if 1 << bits <= _LARGEST_UNFOLDED_ORDER:
        return word_rom(exponent, twiddle, re, im, timeline)
    size, address, octant, is_diagonal, stored = (
        1 << (bits - 3),
        unsigned(bits - 3),
        unsigned(3),
        bit(),
        Word.of(width),
    )
    return (
        _fold(*timeline.step(adder_ns(bits) - 0.5, exponent, gives=(address, octant, is_diagonal))),
        word_rom(address, stored, re[:size], -im[:size], timeline),
        _unfold(
            *timeline.step(SELECT_NS + adder_ns(width) - 0.5, octant, is_diagonal, stored, gives=(twiddle,)),
            int(re[size]),
        ),
    )


@block
def _fold(exponent: Sig, address: Sig, octant: Sig, is_diagonal: Sig) -> Block:
    """The 45-degree entry is kept out of the table, so that its depth is a power of two."""
    low, bits = len(address), len(exponent)
    size, quarter_bit = 1 << low, low + 1

    @always_comb
    def fold() -> None:
        mirrored = intbv(0)[quarter_bit:]
        mirrored[:] = concat(False, exponent[low:])
        if exponent[low]:
            mirrored[:] = size - mirrored
        address.next = mirrored[low:]
        octant.next = exponent[bits:low]
        is_diagonal.next = exponent[quarter_bit:] == size

    return fold


@block
def _unfold(octant: Sig, is_diagonal: Sig, stored: Word, twiddle: Word, diagonal: int) -> Block:
    span = 1 << (twiddle.width - 1)

    @always_comb
    def unfold() -> None:
        cosine = intbv(0, min=-span, max=span)
        sine = intbv(0, min=-span, max=span)
        if is_diagonal:
            cosine[:] = diagonal
            sine[:] = diagonal
        elif octant[0] != octant[1]:
            cosine[:] = stored.im
            sine[:] = stored.re
        else:
            cosine[:] = stored.re
            sine[:] = stored.im
        twiddle.re.next = cosine
        twiddle.im.next = sine
        if octant[1] != octant[2]:
            twiddle.re.next = -cosine
        if not octant[2]:
            twiddle.im.next = -sine

    return unfold
