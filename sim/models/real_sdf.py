"""The bit-true model of the SDF pipeline for real signals. Arrays hold single words, in pipeline order."""

import numpy as np

from fftforge.hdl.architectures.sdf.real.core import RealSdfCore
from fftforge.hdl.architectures.sdf.real.plan import block_bins, exponents, inverse_doubles, sample_order
from fftforge.hdl.arithmetic.constant import root_half
from fftforge.hdl.arithmetic.multiplier import ProductPlan
from fftforge.hdl.arithmetic.twiddle import twiddles
from fftforge.hdl.pipeline.rotator import Rotation
from fftforge.hdl.pipeline.stage import StagePlan
from fftforge.hdl.spec import Mode
from fftforge.sim.frames import Frames, Integers, Result
from fftforge.sim.models.arithmetic import Datapath, cut_product, widened

__all__ = ["transform_real"]


def transform_real(core: RealSdfCore, mode: Mode, frames: Frames) -> Result:
    path, spec, (*steps, last), half = Datapath(len(frames)), core.spec, core.plan.steps, mode.size // 2
    values, halves = frames.re[:, 0].astype(np.int64), mode.inverse and spec.scaling != "none"
    if mode.inverse:
        im = frames.im[:, 0] * (np.arange(half + 1) % half != 0)
        values = np.concatenate([values - im, (values + im)[:, -2:0:-1]], axis=1)
    values = path.requantize(values, steps[0].entry_drop + halves, steps[0].stage.in_width, spec.rounding)
    for step in steps:
        values = _stage(path, values, step.stage)
        if step.rotation:
            values = _rotate(path, values, step.rotation, step.stage.out_width, core.plan.product)

    def rounded(exact: Integers) -> Integers:
        drop = last.stage.drop - (mode.inverse and inverse_doubles(spec))
        return path.requantize(exact, drop, last.stage.out_width, spec.rounding)

    first, second = values[:, ::2], values[:, 1::2]
    re, im = np.zeros((2, len(frames), mode.output_points), dtype=np.int64)
    count = half if mode.inverse else 1
    sums = np.stack([first + second, first - second], axis=2)[:, :count]
    re[:, sample_order(mode.size)[: 2 * count]] = rounded(sums.reshape(len(frames), -1))
    if not mode.inverse:
        bins = block_bins(half)[1:]
        lower = np.minimum(bins, mode.size - bins)
        re[:, lower], im[:, lower] = (
            rounded(first[:, 1:]),
            rounded(np.where(bins < half, -1, 1) * second[:, 1:]),
        )
    return Result(re[:, None], im[:, None], path.overflow)


def _stage(path: Datapath, values: Integers, plan: StagePlan) -> Integers:
    blocks, lift = values.reshape(len(values), -1, 2, plan.depth), plan.unstored_bits
    earlier, later = blocks[:, :, 0], blocks[:, :, 1]
    sums = path.requantize(earlier + later, plan.drop, plan.out_width, plan.rounding)
    differences = path.requantize(earlier - later, plan.drop + lift, plan.stored_width, plan.rounding) << lift
    differences[:, 0] = differences[:, 0, np.arange(plan.depth).reshape(2, -1).T.ravel()]
    return np.stack([sums, differences], axis=2).reshape(values.shape)


def _rotate(path: Datapath, values: Integers, rotation: Rotation, width: int, plan: ProductPlan) -> Integers:
    order, pairs = rotation.order, values.shape[1] // 2
    powers = (exponents(rotation, pairs).repeat(2) + np.arange(2 * pairs) % 2 * (3 * order // 4)) % order
    cosine, sine = (part[powers] for part in twiddles(order, plan.twiddle_width))
    re, im = (widened(values[:, part::2].repeat(2, axis=1), plan) for part in range(2))
    if rotation.is_general:
        total = cut_product(re, cosine, plan) + cut_product(im, sine, plan)
        return path.requantize(total, plan.fraction - plan.cut, width, plan.rounding)
    total, is_odd = np.sign(cosine) * re + np.sign(sine) * im, powers % 2 == 1
    total[:, is_odd] = path.constant_products((total[:, is_odd],), (root_half(plan),), width, plan)
    return path.saturate(total, width)
