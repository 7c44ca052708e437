"""The word lengths, twiddles and order of the real pipeline."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fftforge.hdl.arithmetic.multiplier import ProductPlan
from fftforge.hdl.core import bit_reversed
from fftforge.hdl.pipeline.plan import SdfPlan, chosen_widths, make_step, refuse_stage_widths
from fftforge.hdl.pipeline.rotator import Rotation
from fftforge.hdl.scaling import stage_shifts
from fftforge.hdl.spec import Spec

__all__ = ["block_bins", "exponents", "inverse_doubles", "make_plan", "real_shifts", "sample_order"]


def real_shifts(spec: Spec) -> list[int]:
    """Where every stage halves, the last does so first. Then no real input can overflow in a rotator."""
    shifts = list(stage_shifts(spec, spec.size))
    if all(shifts):
        shifts[0], shifts[-1] = shifts[0] + 1, shifts[-1] - 1
    return shifts


def inverse_doubles(spec: Spec) -> bool:
    """Whether the IFFT makes up at its end for halving Re - Im. With a gain of 1/sqrt N, noise would clip."""
    return spec.inverse and spec.scaling != "none" and not (spec.scaling == "sqrt" and spec.stages % 2 == 0)


def make_plan(spec: Spec) -> SdfPlan:
    """The last step pairs the two words of each result."""
    stages, steps, is_cleared = spec.stages, [], True
    if spec.scaling == "none":
        refuse_stage_widths(spec)
        first = spec.data_width + spec.inverse
        widths = [first, *range(first + 2, first + stages + 1), spec.data_width + stages + 1]
    else:
        widths = chosen_widths(spec)
    for index, shift in enumerate(real_shifts(spec)):
        # A new complex block needs an eighth of a turn at once, so at most two stages share a multiplier.
        rotation, time_bits = None, stages - index - 2
        if time_bits > 0:
            rotation = Rotation(2 if is_cleared else 3, time_bits)
            is_cleared = not is_cleared or spec.options["radix"] == 2
            if not is_cleared:
                rotation = replace(rotation, time_bits=1, lowest_bit=time_bits - 1)
        steps.append(make_step(spec, spec.size >> (index + 1), widths[index:], shift, rotation))
    return SdfPlan(tuple(steps), ProductPlan.of(spec))


def block_bins(count: int) -> NDArray[np.int64]:
    """For each of `count` blocks, its bins modulo 2 * count. The first is the real one."""
    order = bit_reversed(count)
    return 2 * order - (order & -order)


def exponents(rotation: Rotation, pairs: int) -> NDArray[np.int64]:
    """For each complex word of a frame. The rotator multiplies by the conjugate of that twiddle."""
    blocks, time = divmod(np.arange(pairs) >> rotation.lowest_bit, 1 << rotation.time_bits)
    count = 1 << (rotation.bin_bits - 1)
    factors: NDArray[np.int64] = np.where(
        blocks < count, block_bins(count)[blocks % count], 2 * bit_reversed(count)[blocks % count]
    )
    return np.asarray(time * factors)


def sample_order(size: int) -> NDArray[np.int64]:
    """Of the IFFT's results. The FFT gives the first two, and then the lower of each two that follow."""
    first = block_bins(size // 2)
    return np.stack([first, np.where(first, size - first, size // 2)], axis=1).ravel()
