"""Rotation by CORDIC: shifts and adds only, at one word a cycle."""

import math
from dataclasses import dataclass
from functools import cached_property

from myhdl import always_comb, block, intbv, modbv

from fftforge.hdl.arithmetic.rounding import requantize_word, tie_breakers
from fftforge.hdl.signals import Block, Sig, Word, bit, signed
from fftforge.hdl.wiring import register, register_word

__all__ = ["CordicPlan", "cordic"]


@dataclass(frozen=True)
class CordicPlan:
    """Each iteration gains about one bit of angle. Angles count in units of 2**-angle_bits of a turn."""

    iterations: int
    per_cycle: int = 2

    @property
    def guard_bits(self) -> int:
        return (self.iterations - 1).bit_length() - 1

    @property
    def angle_bits(self) -> int:
        return self.iterations + 4

    @property
    def latency(self) -> int:
        return 1 + -(-self.iterations // self.per_cycle)

    @property
    def gain(self) -> float:
        return math.prod(math.hypot(1, 2.0**-index) for index in range(self.iterations))

    @cached_property
    def steps(self) -> tuple[int, ...]:
        """The angle that each iteration turns by."""
        turn = 2.0**self.angle_bits / math.tau
        return tuple(round(math.atan(2.0**-index) * turn) for index in range(self.iterations))


@block
def cordic(clk: Sig, enable: Sig, word: Word, angle: Sig, result: Word, plan: CordicPlan) -> Block:
    """`word` times `plan.gain`, turned anticlockwise by `angle` / 2**len(angle) of a turn.

    It takes `plan.latency` enabled cycles. `result` must be two bits wider than `word`, and never saturates.
    """
    width, reach = result.width + plan.guard_bits, 1 << (plan.angle_bits - 3)
    vector, left = Word.of(width), signed(plan.angle_bits - 2)
    parts = [_quarter_turns(word, angle, vector, left, plan)]
    for index, step in enumerate(plan.steps):
        if index % plan.per_cycle == 0:
            held, held_left = Word.of(width), signed(len(left))
            parts += [register_word(clk, enable, vector, held), register(clk, enable, left, held_left)]
            vector, left = held, held_left
        reach = max(step, reach - step)
        turned, still_left = Word.of(width), signed(reach.bit_length() + 1)
        parts.append(_iteration(vector, left, turned, still_left, index, step))
        vector, left = turned, still_left
    held = Word.of(width)
    return (
        parts,
        register_word(clk, enable, vector, held),
        requantize_word(held, result, bit(), drop=plan.guard_bits, rounding="half_odd"),
    )


@block
def _quarter_turns(word: Word, angle: Sig, vector: Word, left: Sig, plan: CordicPlan) -> Block:
    """Take the nearest multiple of a quarter turn out of the angle."""
    bits, guard_bits, span = plan.angle_bits, plan.guard_bits, 1 << word.width
    up, down = max(0, bits - len(angle)), max(0, len(angle) - bits)
    low, eighth = bits - 2, bits - 3

    @always_comb
    def turn() -> None:
        whole = intbv(0)[bits:]
        quarters = modbv(0)[2:]
        re = intbv(0, min=-span, max=span)
        im = intbv(0, min=-span, max=span)
        whole[:] = angle >> down
        whole[:] = whole << up
        quarters[:] = whole[bits:low] + whole[low:eighth]
        re[:] = word.re
        im[:] = word.im
        if quarters[0]:
            re[:] = word.im
            im[:] = word.re
        if quarters[0] != quarters[1]:
            re[:] = -re
        if quarters[1]:
            im[:] = -im
        vector.re.next = re << guard_bits
        vector.im.next = im << guard_bits
        left.next = whole[low:].signed()

    return turn


@block
def _iteration(vector: Word, left: Sig, turned: Word, still_left: Sig, shift: int, step: int) -> Block:
    """The highest bit that a shift drops is the adder's carry in, which both rounds to even and negates."""
    span, sign, angle_span = 1 << vector.width, len(left) - 1, 4 << max(len(left), step.bit_length())
    minus_step = (angle_span - step) % angle_span
    width = angle_span.bit_length() - 1
    kept, bits = len(still_left), vector.width
    breakers = tie_breakers(shift, bits)

    @always_comb
    def turn() -> None:
        to_re = intbv(0, min=-span, max=span)
        to_im = intbv(0, min=-span, max=span)
        re_carry = intbv(0, min=-2, max=2)
        im_carry = intbv(0, min=-2, max=2)
        change = modbv(0)[width:]
        to_re[:] = vector.im << 1
        to_im[:] = vector.re << 1
        to_re[:] = to_re >> shift
        to_im[:] = to_im >> shift
        if (vector.im[bits:] & breakers) == 0:
            to_re[0] = 0
        if (vector.re[bits:] & breakers) == 0:
            to_im[0] = 0
        if left[sign]:
            to_im[:] = ~to_im
            change[:] = step
        else:
            to_re[:] = ~to_re
            change[:] = minus_step
        re_carry[:] = to_re[0]
        im_carry[:] = to_im[0]
        to_re[:] = to_re >> 1
        to_im[:] = to_im >> 1
        turned.re.next = vector.re + to_re + re_carry
        turned.im.next = vector.im + to_im + im_carry
        change[:] = change + left
        still_left.next = change[kept:].signed()

    return turn
