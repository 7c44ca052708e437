"""The twiddle multiplications between the stages of a decimation-in-frequency pipeline."""

from dataclasses import dataclass, replace

import numpy as np
from myhdl import always_comb, block, intbv, modbv
from numpy.typing import NDArray

from fftforge.hdl.arithmetic.constant import eighth_turn
from fftforge.hdl.arithmetic.multiplier import ProductPlan, complex_multiplier, recode
from fftforge.hdl.arithmetic.timeline import Timeline
from fftforge.hdl.arithmetic.twiddle import rom, twiddle_table, twiddles, word_rom
from fftforge.hdl.core import bit_reversed
from fftforge.hdl.pace import CARRY_SAVE_NS, adder_ns
from fftforge.hdl.pipeline.link import Link, Pipeline, link_register, staged
from fftforge.hdl.signals import Block, Sig, Word, bit, unsigned, words
from fftforge.hdl.wiring import any_of, cut, join, register, register_word, select_word

__all__ = ["TWIST", "Rotation", "resting_rotator", "rotator"]

# Up to this order, a table addressed by position is smaller than an exponent multiplier and an octant.
_LARGEST_DIRECT_ORDER = 64
TWIST = 0x5555  # -1/3, modulo any order. It leaves -j as it is, and negates the odd eighths of a turn.


@dataclass(frozen=True)
class Rotation:
    """Multiplication by W to the power n * k, of order 2**(bin_bits + time_bits).

    From bit `lowest_bit` up, a beat's position holds `time_bits` bits of n, then `bin_bits` bits of k in
    reversed order. At order 4 or 8, the factor -j is left to the next stage's butterfly.
    One that `twists` multiplies its exponents by TWIST while `pipe.thirds` is high.
    """

    bin_bits: int
    time_bits: int
    lowest_bit: int = 0
    twists: bool = False

    @property
    def bits(self) -> int:
        return self.bin_bits + self.time_bits

    @property
    def order(self) -> int:
        return 1 << self.bits

    @property
    def is_general(self) -> bool:
        return self.order > 8

    @property
    def quarter_turn_bit(self) -> int:
        """At order 4 or 8, the bit of the position that leaves -j for the later word of the next pair."""
        return self.lowest_bit + self.time_bits

    def table(self) -> NDArray[np.int64]:
        """The exponent for each value of the position's `bits` bits."""
        return np.outer(bit_reversed(1 << self.bin_bits), np.arange(1 << self.time_bits)).ravel()

    def exponents(self, beats: int) -> NDArray[np.int64]:
        """The exponent for each beat of a frame."""
        return self.table()[(np.arange(beats) >> self.lowest_bit) % self.order]


@block
def _exponent(position: Sig, exponent: Sig, rotation: Rotation, lane: int, parallel: int) -> Block:
    low, bin_bits, bits = rotation.lowest_bit, rotation.bin_bits, rotation.bits
    lane_bits = parallel.bit_length() - 1
    sample_bits = len(position) + lane_bits
    time_high, highest = low + rotation.time_bits, low + bits - 1

    @always_comb
    def multiply() -> None:
        sample = intbv(0)[sample_bits:]
        index = intbv(0)[bits:]
        total = intbv(0)[bits:]
        sample[:] = position
        sample[:] = (sample << lane_bits) | lane
        index[:] = sample[time_high:low]
        total[:] = 0
        for power in range(bin_bits):
            if sample[highest - power]:
                total[:] = total + (index << power)
        exponent.next = total

    return multiply


@block
def rotator(
    pipe: Pipeline,
    incoming: Link,
    outgoing: Link,
    rotation: Rotation,
    plan: ProductPlan,
    *,
    parallel: int = 1,
    registered: bool = True,
) -> Block:
    """A rotation of order 8 or more. With `parallel`, the lanes are neighbours in one stream.

    Unless `registered`, it is combinational, and `outgoing` must be `incoming.with_new_data()`.
    """
    timeline, parts, flags = incoming.timeline(pipe if registered else None), [], []
    lanes = list(words(len(incoming.lanes), incoming.width) if registered else outgoing.lanes)
    twisted = pipe.thirds if rotation.twists else None
    factors: dict[bytes, Word | Sig | None] = {}  # Lanes with the same exponents share one.
    for lane, word in enumerate(incoming.lanes):
        low, exponents = _of_lane(rotation, lane % parallel, parallel)
        if not exponents.any():
            lanes[lane] = word
            continue
        if (key := exponents.tobytes()) not in factors and rotation.is_general:
            # Looking one beat ahead keeps the table out of the multiplier's path, and its glitches too.
            factors[key] = Word.of(plan.twiddle_width)
            parts.append(
                _recoded_twiddle(
                    incoming.upcoming, factors[key], rotation, plan, timeline, twisted, lane, parallel
                )
            )
        elif key not in factors:
            factors[key] = None if exponents.all() else bit()
            parts += [] if exponents.all() else [_is_turned(incoming.position, factors[key], low, exponents)]
        flags.append(bit())
        if rotation.is_general:
            parts.append(complex_multiplier(word, factors[key], lanes[lane], flags[-1], plan, timeline))
        else:
            parts.append(
                eighth_turn(factors[key], word, lanes[lane], flags[-1], plan, timeline, negated=twisted)
            )
    return parts, staged(pipe, timeline, incoming, lanes, flags, outgoing, registered=registered)


def _of_lane(rotation: Rotation, lane: int, parallel: int) -> tuple[int, NDArray[np.int64]]:
    """The lowest bit of a beat's position that matters to a lane, and its exponents from that bit up.

    At order 8 they are less the factor -j.
    """
    low = max(0, rotation.lowest_bit + 1 - parallel.bit_length())
    exponents = rotation.exponents(max(parallel, rotation.order << rotation.lowest_bit))[
        lane :: parallel << low
    ]
    return low, exponents if rotation.is_general else exponents & 1


@block
def _is_turned(position: Sig, turn: Sig, low: int, exponents: NDArray[np.int64]) -> Block:
    address = unsigned(len(exponents).bit_length() - 1)
    return cut(position, low, address), rom(address, turn, exponents != 0)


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

    @always_comb
    def steer() -> None:
        take_operand.next = pipe.advance and incoming.valid and turns
        take_other.next = (
            pipe.advance and incoming.valid and not turns and (every_beat or incoming.position[0])
        )
        saturated.next = turned and any_saturated

    parts = [
        _is_turned(incoming.position, turns, *_of_lane(rotation, 0, 1)),
        register(pipe.clk, pipe.advance, turns, turned),
        link_register(pipe, replace(incoming, lanes=()), waiting),
        any_of(flags, any_saturated),
        any_of((waiting.overflow, saturated), rotated.overflow),
    ]
    if registered:
        parts.append(link_register(pipe, rotated, outgoing))
    (twiddle, next_twiddle), twisted = words(2, plan.twiddle_width), pipe.thirds if rotation.twists else None
    if rotation.is_general:
        parts.append(_recoded_twiddle(incoming.position, next_twiddle, rotation, plan, Timeline(), twisted))
        parts.append(register_word(pipe.clk, take_operand, next_twiddle, twiddle))
    for word, result, flag in zip(incoming.lanes, rotated.lanes, flags, strict=True):
        operand, other, product = words(3, width)
        parts += [
            register_word(pipe.clk, take_operand, word, operand),
            register_word(pipe.clk, take_other, word, other),
            complex_multiplier(operand, twiddle, product, flag, plan)
            if rotation.is_general
            else eighth_turn(None, operand, product, flag, plan, negated=twisted),
            select_word(turned, other, product, result),
        ]
    return steer, parts


@block
def _recoded_twiddle(
    position: Sig,
    recoded: Word,
    rotation: Rotation,
    plan: ProductPlan,
    timeline: Timeline,
    twisted: Sig | None,
    lane: int = 0,
    parallel: int = 1,
) -> Block:
    low, exponents = _of_lane(rotation, lane % parallel, parallel)
    if len(exponents) > _LARGEST_DIRECT_ORDER:
        exponent, twiddle = unsigned(rotation.bits), Word.of(plan.twiddle_width)
        ns = adder_ns(rotation.bits) + CARRY_SAVE_NS * (rotation.bin_bits - 1)
        parts = [
            _exponent(*timeline.step(ns, position, gives=(exponent,)), rotation, lane % parallel, parallel)
        ]
        if twisted is not None:
            signals = timeline.step(2 * adder_ns(rotation.bits), exponent, gives=(unsigned(rotation.bits),))
            parts.append(_twist(twisted, *signals))
            exponent = signals[-1]
        return parts, twiddle_table(exponent, twiddle, timeline), recode(twiddle, recoded, plan, timeline)
    if len(exponents) == 1:  # A table needs an address.
        exponents = exponents.repeat(2)
    held, address = timeline.step(0, position, gives=(unsigned(len(exponents).bit_length() - 1),))
    parts = [cut(held, low, address)]
    if twisted is not None:
        exponents = np.concatenate([exponents, exponents * TWIST % rotation.order])
        held, address = timeline.step(0, address, gives=(unsigned(len(address) + 1),))
        parts.append(join((held, twisted), address))
    re, im = (part[exponents] + plan.recoding_offset for part in twiddles(rotation.order, plan.twiddle_width))
    return parts, word_rom(address, recoded, re, im, timeline)


@block
def _twist(twisted: Sig, exponent: Sig, result: Sig) -> Block:
    bits = len(exponent)

    @always_comb
    def multiply() -> None:
        total = modbv(0)[bits:]
        total[:] = exponent
        if twisted:
            total[:] = total + (total << 2)
            total[:] = total + (total << 4)
            total[:] = total + (total << 8)
        result.next = total

    return multiply
