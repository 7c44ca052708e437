"""The bit-true model of the banked processor.

Its two passes are the six layers of a radix-2 decimation-in-frequency transform, in another order.
"""

import numpy as np

from fftforge.hdl.architectures.banked.core import BankedCore
from fftforge.hdl.architectures.banked.plan import (
    BLOCK_EXTRA_BITS,
    BLOCK_SHIFTS,
    LAYERS,
    MOST_HEADROOM,
    SIZE,
    BankedPlan,
)
from fftforge.hdl.arithmetic.constant import signed_digits
from fftforge.hdl.arithmetic.multiplier import ProductPlan
from fftforge.hdl.arithmetic.twiddle import twiddles
from fftforge.hdl.core import bit_reversed
from fftforge.hdl.spec import Mode
from fftforge.sim.frames import Frames, Integers, Result
from fftforge.sim.models.arithmetic import Datapath, Pair, round_off, widened
from fftforge.sim.models.framing import frame_peaks, scaled_down

__all__ = ["constant_rotation", "transform"]


def transform(core: BankedCore, mode: Mode, frames: Frames) -> Result:
    path, plan, count = Datapath(len(frames)), core.plan, len(frames)
    re, im = (frames.im, frames.re) if mode.inverse else (frames.re, frames.im)
    exponent = np.zeros(count, dtype=np.int64)
    for first in (0, LAYERS):
        if plan.shifts is None:
            shifts = np.array(BLOCK_SHIFTS)[_headroom((re, im), plan.width)]
        else:
            shifts = np.array([plan.shifts[first : first + LAYERS]])
        exponent += shifts.sum(axis=1)
        for layer in range(LAYERS):
            re, im = _layer(path, (re, im), first + layer, shifts[:, layer], plan)
    re, im = (part.reshape(count, 1, SIZE)[..., bit_reversed(SIZE)] for part in (re, im))
    re, im = (im, re) if mode.inverse else (re, im)
    if plan.shifts:
        return Result(re, im, path.overflow)
    wide = Result(re, im, path.overflow, exponent)
    return scaled_down(wide, frame_peaks(wide), BLOCK_EXTRA_BITS, core.spec)


def _headroom(word: Pair, width: int) -> Integers:
    """For each frame, the sign bits that all its components can spare."""
    padded = np.concatenate(word, axis=1).reshape(len(word[0]), -1) << MOST_HEADROOM
    largest = np.maximum(padded, ~padded).max(axis=1, keepdims=True)
    spare: Integers = (largest < 1 << (width - 1 + np.arange(MOST_HEADROOM))).sum(axis=1)
    return spare


def _layer(path: Datapath, word: Pair, layer: int, shifts: Integers, plan: BankedPlan) -> Pair:
    """`shifts` has an entry for each frame, or one for all."""
    most = int(shifts.max())
    lift = (most - shifts)[:, None, None]

    def scaled(value: Integers) -> Integers:
        if plan.wraps:
            path.saturate(value, plan.width)  # Only for the flag.
            half = 1 << (plan.width - 1)
            value = (value + half) % (2 * half) - half
        return path.requantize(value << lift, most, plan.width, plan.product.rounding)

    re, im = (part.reshape(len(part), 1 << layer, 2, -1) for part in word)
    sums = scaled(re[:, :, 0] + re[:, :, 1]), scaled(im[:, :, 0] + im[:, :, 1])
    differences = scaled(re[:, :, 0] - re[:, :, 1]), scaled(im[:, :, 0] - im[:, :, 1])
    exponents = np.arange(0, SIZE // 2, 1 << layer)
    rotated = constant_rotation(path, differences, exponents, plan.width, plan.product)
    return np.stack([sums[0], rotated[0]], axis=2), np.stack([sums[1], rotated[1]], axis=2)


def constant_rotation(path: Datapath, word: Pair, exponents: Integers, width: int, plan: ProductPlan) -> Pair:
    """`word` times W_64 to the powers `exponents`, which run along its last axis."""
    cosine, sine = (part[exponents] for part in twiddles(SIZE, plan.twiddle_width))
    re, im = (widened(part, plan) for part in word)
    re_sum = _shift_add(re, cosine, plan.cut) - _shift_add(im, sine, plan.cut)
    im_sum = _shift_add(re, sine, plan.cut) + _shift_add(im, cosine, plan.cut)
    drop = plan.fraction - plan.cut
    return (
        path.requantize(re_sum, drop, width, plan.rounding),
        path.requantize(im_sum, drop, width, plan.rounding),
    )


def _shift_add(data: Integers, constants: Integers, cut: int) -> Integers:
    """`data * constants / 2**cut`. Digits that reach below the cut are rounded one by one."""
    below = np.zeros((cut, len(constants)), dtype=np.int64)
    for index, value in enumerate(constants.tolist()):
        for sign, power in signed_digits(value):
            if power < cut:
                below[power, index] = sign
    total: Integers = data * ((constants - (below.T << np.arange(cut)).sum(axis=1)) >> cut)
    for power in np.flatnonzero(below.any(axis=1)).tolist():
        total = total + below[power] * round_off(data, cut - power, "convergent")
    return total
