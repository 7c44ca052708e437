"""The twiddle multiplications between the stages of a decimation-in-frequency pipeline."""

from dataclasses import dataclass, replace

import numpy as np
from myhdl import always_comb, block, intbv
from numpy.typing import NDArray

from fftforge.hdl.arithmetic.constant import eighth_turn
from fftforge.hdl.arithmetic.multiplier import ProductPlan, complex_multiplier, recode
from fftforge.hdl.arithmetic.twiddle import rom, twiddle_table, twiddles, word_rom
from fftforge.hdl.core import bit_reversed
from fftforge.hdl.pipeline.link import Link, Pipeline, link_register
from fftforge.hdl.signals import Block, Sig, Word, bit, constant, unsigned, words
from fftforge.hdl.wiring import any_of, register, register_word, select_word

__all__ = ["Rotation", "quarter_turn_select", "resting_rotator", "rotator"]

# Up to this order, a table addressed by position is smaller than an exponent multiplier and an octant.
_LARGEST_DIRECT_ORDER = 64


@dataclass(frozen=True)
class Rotation:
    """Multiplication by W to the power n * k, of order 2**(bin_bits + time_bits).

    From bit `lowest_bit` up, a beat's position holds `time_bits` bits of n, then `bin_bits` bits of k in
    reversed order. At order 4 or 8, the factor -j is left to the next stage's butterfly.
    """

    bin_bits: int
    time_bits: int
    lowest_bit: int = 0

    @property
    def bits(self) -> int:
        return self.bin_bits + self.time_bits

    @property
    def order(self) -> int:
        return 1 << self.bits

    @property
    def is_general(self) -> bool:
        return self.order > 8

    def table(self) -> NDArray[np.int64]:
        """The exponent for each value of the position's `bits` bits."""
        return np.outer(bit_reversed(1 << self.bin_bits), np.arange(1 << self.time_bits)).ravel()

    def exponents(self, beats: int) -> NDArray[np.int64]:
        """The exponent for each beat of a frame."""
        return self.table()[(np.arange(beats) >> self.lowest_bit) % self.order]


@block
def _exponent(position: Sig, exponent: Sig, rotation: Rotation) -> Block:
    low, bin_bits, bits = rotation.lowest_bit, rotation.bin_bits, rotation.bits
    time_high, highest = low + rotation.time_bits, low + bits - 1

    @always_comb
    def multiply() -> None:
        index = intbv(0)[bits:]
        total = intbv(0)[bits:]
        index[:] = position[time_high:low]
        total[:] = 0
        for power in range(bin_bits):
            if position[highest - power]:
                total[:] = total + (index << power)
        exponent.next = total

    return multiply


@block
def _exponent_bit(position: Sig, index: int, value: Sig, rotation: Rotation) -> Block:
    exponent = unsigned(rotation.bits)

    @always_comb
    def pick() -> None:
        value.next = exponent[index]

    return _exponent(position, exponent, rotation), pick


@block
def quarter_turn_select(link: Link, quarter_turn: Sig, rotation: Rotation) -> Block:
    """High for the beats of `link` that a rotation of order 4 or 8 leaves to be multiplied by -j."""
    return _exponent_bit(link.position, rotation.bits - 2, quarter_turn, rotation)


@block
def rotator(
    pipe: Pipeline,
    incoming: Link,
    outgoing: Link,
    rotation: Rotation,
    plan: ProductPlan,
    *,
    registered: bool = True,
) -> Block:
    """A rotation of order 8 or more, applied alike to every lane in one advance.

    Unless `registered`, it is combinational, and `outgoing` must be `incoming.with_new_data()`.
    """
    rotated = incoming.with_new_data() if registered else outgoing
    flags = tuple(bit() for _ in incoming.lanes)
    lanes = tuple(zip(incoming.lanes, rotated.lanes, flags, strict=True))
    parts = [any_of((incoming.overflow, *flags), rotated.overflow)]
    if registered:
        parts.append(link_register(pipe, rotated, outgoing))
    if rotation.is_general:
        twiddle, next_twiddle = Word.of(plan.twiddle_width), Word.of(plan.twiddle_width)
        # Looking one beat ahead keeps the table out of the multiplier's path, and its glitches too.
        parts.append(_recoded_twiddle(incoming.upcoming, next_twiddle, rotation, plan))
        parts.append(register_word(pipe.clk, pipe.advance, next_twiddle, twiddle))
        for word, result, flag in lanes:
            parts.append(complex_multiplier(word, twiddle, result, flag, plan))
    else:
        turn = bit()
        parts.append(_exponent_bit(incoming.position, 0, turn, rotation))
        for word, result, flag in lanes:
            parts.append(eighth_turn(turn, word, result, flag, plan))
    return parts


@block
def resting_rotator(
    pipe: Pipeline,
    incoming: Link,
    outgoing: Link,
    rotation: Rotation,
    plan: ProductPlan,
    *,
    registered: bool = True,
    odd_beats_only: bool = False,
) -> Block:
    """The same as a register and a `rotator`, for more area and less energy.

    A word whose factor is 1 passes through a register of its own, while the multiplier's operands hold still.
    Unless `registered`, the output is combinational, and an advance earlier. With `odd_beats_only`, the
    lanes of the even beats mean nothing.
    """
    count, width, every_beat = len(incoming.lanes), incoming.width, not odd_beats_only
    rotated = incoming.like(pipe) if registered else outgoing
    waiting = replace(rotated, lanes=(), overflow=bit())
    turns, turned, take_operand, take_other = bit(), bit(), bit(), bit()
    saturated, any_saturated, flags = bit(), bit(), tuple(bit() for _ in range(count))
    address = unsigned(rotation.bits)
    exponents = rotation.table() if rotation.is_general else rotation.table() & 1

    @always_comb
    def steer() -> None:
        take_operand.next = pipe.advance and incoming.valid and turns
        take_other.next = (
            pipe.advance and incoming.valid and not turns and (every_beat or incoming.position[0])
        )
        saturated.next = turned and any_saturated

    parts = [
        _locate(incoming.position, address, rotation),
        rom(address, turns, exponents != 0),
        register(pipe.clk, pipe.advance, turns, turned),
        link_register(pipe, replace(incoming, lanes=()), waiting),
        any_of(flags, any_saturated),
        any_of((waiting.overflow, saturated), rotated.overflow),
    ]
    if registered:
        parts.append(link_register(pipe, rotated, outgoing))
    twiddle, next_twiddle = words(2, plan.twiddle_width)
    if rotation.is_general:
        parts.append(_recoded_twiddle(incoming.position, next_twiddle, rotation, plan))
        parts.append(register_word(pipe.clk, take_operand, next_twiddle, twiddle))
    for word, result, flag in zip(incoming.lanes, rotated.lanes, flags, strict=True):
        operand, other, product = words(3, width)
        parts += [
            register_word(pipe.clk, take_operand, word, operand),
            register_word(pipe.clk, take_other, word, other),
            complex_multiplier(operand, twiddle, product, flag, plan)
            if rotation.is_general
            else eighth_turn(constant(1, 1), operand, product, flag, plan),
            select_word(turned, other, product, result),
        ]
    return steer, parts


@block
def _locate(position: Sig, address: Sig, rotation: Rotation) -> Block:
    low, high = rotation.lowest_bit, rotation.lowest_bit + rotation.bits

    @always_comb
    def locate() -> None:
        address.next = position[high:low]

    return locate


@block
def _recoded_twiddle(position: Sig, recoded: Word, rotation: Rotation, plan: ProductPlan) -> Block:
    address = unsigned(rotation.bits)
    if rotation.order > _LARGEST_DIRECT_ORDER:
        twiddle = Word.of(plan.twiddle_width)
        return (
            _exponent(position, address, rotation),
            twiddle_table(address, twiddle),
            recode(twiddle, recoded, plan),
        )
    re, im = (
        part[rotation.table()] + plan.recoding_offset for part in twiddles(rotation.order, plan.twiddle_width)
    )
    return _locate(position, address, rotation), word_rom(address, recoded, re, im)
