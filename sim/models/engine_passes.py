"""The bit-true model of the in-place engine's passes over its memory."""

import numpy as np

from fftforge.hdl.arithmetic.twiddle import twiddles
from fftforge.hdl.engine.plan import EnginePlan
from fftforge.sim.frames import Integers
from fftforge.sim.models.arithmetic import Datapath, Pair, cut_product, widened

__all__ = ["butterflies", "stage"]


def _real_product(word: Pair, exponent: Integers, plan: EnginePlan) -> Integers:
    """The real part of `word` times a twiddle, with a sticky last bit."""
    re, im = (widened(part, plan.product) for part in word)
    cosine, sine = (part[exponent % plan.size] for part in twiddles(plan.size, plan.product.twiddle_width))
    if plan.product.cut:
        total = cut_product(re, cosine, plan.product) + cut_product(im, sine, plan.product, subtract=True)
    else:
        total = re * cosine - im * sine
    low = plan.sum_fraction - plan.kept_fraction
    kept: Integers = (total >> low).astype(np.int64) | ((total & ((1 << low) - 1)) != 0)
    return kept


def butterflies(
    path: Datapath,
    a: Pair,
    b: Pair,
    exponent: Integers,
    shift: int | Integers,
    plan: EnginePlan,
    *,
    conjugate_product: bool = False,
    conjugate_difference: bool = False,
) -> tuple[Pair, Pair]:
    """`a + wb` and `a - wb`, where w is W to the power `exponent`. `shift` may be one for each frame."""
    quarter, most = plan.size // 4, plan.shifts[-1]
    lift = most - np.reshape(shift, (-1, *[1] * (a[0].ndim - 1)))

    def scale(value: Integers) -> Integers:
        return path.requantize(value << lift, plan.kept_fraction + most, plan.width, plan.rounding)

    re = _real_product(b, exponent, plan)
    im = _real_product(b, exponent + (-quarter if conjugate_product else quarter), plan)
    a_re, a_im = (part << plan.kept_fraction for part in a)
    return (
        (scale(a_re + re), scale(a_im + im)),
        (scale(a_re - re), scale(im - a_im if conjugate_difference else a_im - im)),
    )


def stage(
    path: Datapath, words: Pair, number: int, shift: int | Integers, plan: EnginePlan, *, inverse: bool
) -> Pair:
    """One DIT stage along the last axis, whose input began in bit-reversed order."""
    span, shape = 1 << number, words[0].shape
    re, im = (part.reshape(len(part), -1, 2, span) for part in words)
    exponent = np.arange(span) * (plan.size // (2 * span)) * (-1 if inverse else 1)
    a, b = (re[:, :, 0], im[:, :, 0]), (re[:, :, 1], im[:, :, 1])
    total, difference = butterflies(path, a, b, exponent, shift, plan)
    results = [np.stack(parts, axis=2).reshape(shape) for parts in zip(total, difference, strict=True)]
    return results[0], results[1]
