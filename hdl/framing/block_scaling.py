"""Block floating point around a frame buffer: the peak is found on the way in, and applied on the way out."""

from collections.abc import Sequence

from myhdl import always, always_comb, block, intbv

from fftforge.hdl.arithmetic.rounding import requantize
from fftforge.hdl.memory.merge import merge
from fftforge.hdl.signals import Block, Context, Sig, Word, bit, signed, unsigned
from fftforge.hdl.spec import Rounding
from fftforge.hdl.stream import Sink

__all__ = ["block_exponent", "scale_down"]


@block
def block_exponent(ctx: Context, results: Sink, exponent: Sig, spare_bits: int) -> Block:
    """From the cycle after a frame's last beat: how many of its words' top `spare_bits` bits are in use."""
    components = [part for word in results.lanes for part in (word.re, word.im)]
    in_use = tuple(unsigned(spare_bits) for _ in components)
    in_beat, so_far = unsigned(spare_bits), unsigned(spare_bits)

    @always(ctx.clk.posedge)
    def gather() -> None:
        if ctx.rst or (results.valid and results.ready and results.last):
            so_far.next = 0
        elif results.valid and results.ready:
            so_far.next = so_far | in_beat

    @always(ctx.clk.posedge)
    def conclude() -> None:
        if results.valid and results.ready and results.last:
            exponent.next = 0
            for place in range(spare_bits):
                if so_far[place] or in_beat[place]:
                    exponent.next = place + 1

    parts = [_bits_in_use(part, bits) for part, bits in zip(components, in_use, strict=True)]
    return gather, conclude, parts, merge(in_use, in_beat)


@block
def _bits_in_use(value: Sig, bits: Sig) -> Block:
    """Which of the bits just below the sign differ from it."""
    sign = len(value) - 1
    low, every = sign - len(bits), (1 << len(bits)) - 1

    @always_comb
    def compare() -> None:
        if value[sign]:
            bits.next = value[sign:low] ^ every
        else:
            bits.next = value[sign:low]

    return compare


@block
def scale_down(exponent: Sig, wide: Sequence[Word], lanes: Sequence[Word], rounding: Rounding) -> Block:
    """Each word over 2**exponent. One that rounds up past full scale stays there, which is no overflow."""
    pairs = zip(wide, lanes, strict=True)
    return [
        _component(exponent, value, result, rounding)
        for word, lane in pairs
        for value, result in ((word.re, lane.re), (word.im, lane.im))
    ]


@block
def _component(exponent: Sig, value: Sig, result: Sig, rounding: Rounding) -> Block:
    width, spare_bits = len(value), len(value) - len(result)
    aligned, total_width = signed(width), width + spare_bits

    # The top bits that the exponent leaves unused are shifted out, so that one fixed rounding serves.
    @always_comb
    def align() -> None:
        total = intbv(0)[total_width:]
        total[:] = value[width:]
        total[:] = total << spare_bits
        total[:] = total >> exponent
        aligned.next = total[width:].signed()

    return align, requantize(aligned, result, bit(), drop=spare_bits, rounding=rounding)
