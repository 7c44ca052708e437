"""Small blocks that move signals and words about without changing their values."""

from collections.abc import Sequence

from myhdl import always, always_comb, block, concat

from fftforge.hdl.signals import Block, Sig, Word, bit, unsigned

__all__ = [
    "any_of",
    "bit_of",
    "both",
    "complement",
    "complement_word",
    "connect",
    "cut",
    "join",
    "pack",
    "register",
    "register_word",
    "select",
    "select_word",
    "swap_parts",
    "unpack",
    "word_or_zero",
]


@block
def connect(value: Sig, result: Sig) -> Block:
    @always_comb
    def copy() -> None:
        result.next = value

    return copy


@block
def complement(value: Sig, inverted: Sig) -> Block:
    @always_comb
    def flip() -> None:
        inverted.next = ~value

    return flip


@block
def complement_word(word: Word, inverted: Word) -> Block:
    return complement(word.re, inverted.re), complement(word.im, inverted.im)


@block
def any_of(flags: Sequence[Sig], result: Sig) -> Block:
    """The OR of one or more bits."""
    if len(flags) == 1:
        return connect(flags[0], result)
    first, others = flags[0], bit()

    @always_comb
    def merge() -> None:
        result.next = first or others

    return merge, any_of(tuple(flags[1:]), others)


@block
def both(one: Sig, other: Sig, result: Sig) -> Block:
    @always_comb
    def meet() -> None:
        result.next = one and other

    return meet


@block
def join(pieces: Sequence[Sig], whole: Sig) -> Block:
    """Unsigned pieces side by side, the first lowest."""
    if len(pieces) == 1:
        return connect(pieces[0], whole)
    top, lower = pieces[-1], unsigned(len(whole) - len(pieces[-1]))

    @always_comb
    def stack() -> None:
        whole.next = concat(top, lower)

    return stack, join(pieces[:-1], lower)


@block
def bit_of(whole: Sig, place: int, value: Sig) -> Block:
    @always_comb
    def pick() -> None:
        value.next = whole[place]

    return pick


@block
def cut(whole: Sig, low: int, piece: Sig) -> Block:
    """The bits from `low` up, with zeros beyond the top."""
    high = min(len(whole), low + len(piece))

    @always_comb
    def take() -> None:
        piece.next = whole[high:low]

    return take


@block
def select(choice: Sig, if_low: Sig, if_high: Sig, result: Sig) -> Block:
    @always_comb
    def choose() -> None:
        if choice:
            result.next = if_high
        else:
            result.next = if_low

    return choose


@block
def select_word(choice: Sig, if_low: Word, if_high: Word, result: Word) -> Block:
    @always_comb
    def choose() -> None:
        if choice:
            result.re.next = if_high.re
            result.im.next = if_high.im
        else:
            result.re.next = if_low.re
            result.im.next = if_low.im

    return choose


@block
def word_or_zero(enable: Sig, word: Word, result: Word) -> Block:
    @always_comb
    def mask() -> None:
        if enable:
            result.re.next = word.re
            result.im.next = word.im
        else:
            result.re.next = 0
            result.im.next = 0

    return mask


@block
def swap_parts(swap: Sig, word: Word, result: Word) -> Block:
    """Exchange the real and imaginary parts. Done on both sides of an FFT, this makes it the inverse."""
    return select_word(swap, word, Word(word.im, word.re), result)


@block
def register(clk: Sig, enable: Sig, value: Sig, held: Sig) -> Block:
    """A data register: no reset, and an enable that synthesis turns into a clock gate."""

    @always(clk.posedge)
    def load() -> None:
        if enable:
            held.next = value

    return load


@block
def register_word(clk: Sig, enable: Sig, word: Word, held: Word) -> Block:
    @always(clk.posedge)
    def load() -> None:
        if enable:
            held.re.next = word.re
            held.im.next = word.im

    return load


@block
def pack(lanes: Sequence[Word], bus: Sig) -> Block:
    """Lay words side by side as `tdata` does: real part low, lane 0 lowest."""
    word, width = lanes[-1], lanes[-1].width
    if len(lanes) == 1:

        @always_comb
        def only() -> None:
            bus.next = concat(word.im[width:], word.re[width:])

        return only
    lower = unsigned(len(bus) - 2 * width)

    @always_comb
    def on_top() -> None:
        bus.next = concat(word.im[width:], word.re[width:], lower)

    return on_top, pack(lanes[:-1], lower)


@block
def unpack(bus: Sig, lanes: Sequence[Word]) -> Block:
    """The inverse of `pack`. A word narrower than its share of the bus takes each part's low bits."""
    pitch = len(bus) // (2 * len(lanes))
    return [_lane(bus, word, 2 * index * pitch, pitch) for index, word in enumerate(lanes)]


@block
def _lane(bus: Sig, word: Word, re_low: int, pitch: int) -> Block:
    im_low = re_low + pitch
    re_high, im_high = re_low + word.width, im_low + word.width

    @always_comb
    def split() -> None:
        word.re.next = bus[re_high:re_low].signed()
        word.im.next = bus[im_high:im_low].signed()

    return split
