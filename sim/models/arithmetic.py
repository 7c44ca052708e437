"""Bit-true models of the blocks in hdl/arithmetic."""

from collections.abc import Sequence

import numpy as np

from fftforge.hdl.arithmetic.constant import cut_corrections, root_half, signed_digits
from fftforge.hdl.arithmetic.multiplier import ProductPlan
from fftforge.hdl.arithmetic.rounding import rounding_offset
from fftforge.hdl.spec import Rounding
from fftforge.sim.frames import Integers

__all__ = ["Datapath", "Pair", "compact", "cut_product", "round_off", "widened"]

Pair = tuple[Integers, Integers]


def round_off(value: Integers, drop: int, rounding: Rounding) -> Integers:
    """`value / 2**drop`, rounded. A negative `drop` shifts left."""
    if drop <= 0:
        return value << -drop if drop else value
    if drop == 1 and rounding == "half_odd":
        return (value >> 1) | (value & 1)
    if drop > 26 and value.dtype == np.int32:
        value = value.astype(np.int64)
    if rounding in ("half_up", "truncate"):
        return (value + rounding_offset(drop, rounding)) >> drop
    # A tie goes up only from an odd value, or for half_odd only from an even one. In place, for speed.
    total = (value if rounding == "convergent" else ~value) >> drop
    total &= 1
    total += value
    if drop > 1:
        total += (1 << (drop - 1)) - 1
    total >>= drop
    return total


class Datapath:
    """Arithmetic on arrays whose first axis is the frame. `overflow` tells which frames have saturated."""

    def __init__(self, frames: int) -> None:
        self.overflow = np.zeros(frames, dtype=bool)

    def saturate(self, value: Integers, width: int) -> Integers:
        low, high = -(1 << (width - 1)), (1 << (width - 1)) - 1
        if value.size and (value.min() < low or value.max() > high):
            self.overflow |= ((value < low) | (value > high)).reshape(len(value), -1).any(axis=1)
            value = np.clip(value, low, high)
        return value.astype(np.int64) if value.dtype == object else value

    def requantize(self, value: Integers, drop: int, width: int, rounding: Rounding) -> Integers:
        return self.saturate(round_off(value, drop, rounding), width)

    def multiply(self, word: Pair, twiddle: Pair, width: int, plan: ProductPlan) -> Pair:
        """`complex_multiplier`, for a twiddle that is not recoded. `width` is that of the result."""
        re, im = (widened(part, plan) for part in word)
        cosine, sine = (np.asarray(part, dtype=np.result_type(re, im)) for part in twiddle)
        re, im = re.astype(cosine.dtype, copy=False), im.astype(cosine.dtype, copy=False)
        if plan.cut:
            re_sum = cut_product(re, cosine, plan) + cut_product(im, sine, plan, subtract=True)
            im_sum = cut_product(re, sine, plan) + cut_product(im, cosine, plan)
        else:
            re_sum, im_sum = re * cosine - im * sine, re * sine + im * cosine
        drop = plan.fraction - plan.cut
        return (
            self.requantize(re_sum, drop, width, plan.rounding).astype(word[0].dtype, copy=False),
            self.requantize(im_sum, drop, width, plan.rounding).astype(word[0].dtype, copy=False),
        )

    def constant_products(
        self, operands: Sequence[Integers], factors: Sequence[int], width: int, plan: ProductPlan
    ) -> Integers:
        total = np.zeros_like(operands[0])
        for operand, factor in zip(operands, factors, strict=True):
            roomy = widened(operand, plan)
            if not plan.cut:
                total = total + roomy * factor
                continue
            for sign, power in signed_digits(factor):
                total = total + sign * ((roomy << power) >> plan.cut)
            lowest = roomy & -roomy
            above = (roomy & (2 * lowest)) != 0
            for place, (if_clear, if_set) in enumerate(cut_corrections(factor, plan.cut)):
                total = total + (lowest == 1 << place) * np.where(above, if_set, if_clear)
        return self.requantize(total, plan.fraction - plan.cut, width, plan.rounding)

    def eighth_turn(self, word: Pair, width: int, plan: ProductPlan) -> Pair:
        """Every word times W_8."""
        re, im = word
        factor = (root_half(plan),)
        return (
            self.constant_products((re + im,), factor, width, plan),
            self.constant_products((im - re,), factor, width, plan),
        )


def compact(value: Integers, widest: int) -> Integers:
    """The array as NumPy is fastest with it: 32 bits if `widest` leaves room, and frames innermost."""
    dtype = np.int32 if widest <= 26 else np.int64
    return value.astype(dtype, order="F" if len(value) >= 16 and value.shape[1] == 1 else "C")


def widened(value: Integers, plan: ProductPlan) -> Integers:
    """`value` in a type that holds its product with a twiddle: Python's integers if no other does."""
    bits = max(-int(value.min(initial=0)), int(value.max(initial=0))).bit_length() + plan.twiddle_width
    return value if bits <= 31 else value.astype(object if bits > 61 else np.int64, copy=False)


def cut_product(data: Integers, twiddle: Integers, plan: ProductPlan, *, subtract: bool = False) -> Integers:
    """Rows that reach below the cut are rounded one by one; the others are exact."""
    recoded = twiddle + plan.recoding_offset
    total: Integers | int = 0
    sign, rest = -1 if subtract else 1, twiddle
    for row in range((plan.cut + 1) // 2):
        digit = ((recoded >> (2 * row)) & 3) - 2
        rest = rest - (digit << (2 * row))
        total = total + round_off(data * (sign * digit), plan.cut - 2 * row, "convergent")
    whole: Integers = total + data * (sign * (rest >> plan.cut))
    return whole
