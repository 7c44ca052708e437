"""The bit-true model of the MRMDF pipeline. It follows each stream by itself, as no word meets another's."""

import numpy as np

from fftforge.hdl.architectures.mrmdf.constant_bank import BYPASS, DIAGONAL, bank_routes, unit_factors
from fftforge.hdl.architectures.mrmdf.core import MrmdfCore
from fftforge.hdl.architectures.mrmdf.plan import LANES, Kind, MrmdfPlan, Step
from fftforge.hdl.arithmetic.multiplier import ProductPlan
from fftforge.hdl.arithmetic.twiddle import twiddles
from fftforge.hdl.core import bit_reversed
from fftforge.hdl.pipeline.rotator import Rotation
from fftforge.hdl.spec import Mode
from fftforge.sim.frames import Frames, Result
from fftforge.sim.models.arithmetic import Datapath, Pair
from fftforge.sim.models.pipeline import feedback_stage, halvings, rotate

__all__ = ["module_twiddles", "transform"]


def transform(core: MrmdfCore, mode: Mode, frames: Frames) -> Result:
    plan, path = core.plan, Datapath(len(frames))
    steps = plan.steps_for(mode.size)
    # Idle streams carry zeros. One stands for them all, since its rounding errors could reach the flag.
    idle = ((0, 0), (0, int(mode.streams < LANES)), (0, 0))
    re, im = (
        path.requantize(np.pad(part, idle), steps[0].entry_drop, steps[0].stage.in_width, core.spec.rounding)
        for part in ((frames.im, frames.re) if mode.inverse else (frames.re, frames.im))
    )
    for step, halve in zip(steps, halvings(mode, steps), strict=True):
        re, im = feedback_stage(path, (re, im), step.stage, halve=halve)
        if step.kind is Kind.SHARED_MULTIPLIERS:
            re, im = _twiddle_differences(path, (re, im), step, plan)
        elif step.rotation:
            turn = _constant_bank if step.kind is Kind.CONSTANT_BANK else rotate
            re, im = turn(path, (re, im), step.rotation, step.stage.out_width, plan.product)
    order = bit_reversed(mode.size)
    re, im = (im, re) if mode.inverse else (re, im)
    return Result(re[:, : mode.streams, order], im[:, : mode.streams, order], path.overflow)


def module_twiddles(step: Step, plan: MrmdfPlan) -> Pair:
    """The twiddle of each difference in a block of one of M2 to M6."""
    width = plan.product.twiddle_width
    re, im = (part[: step.stage.depth].copy() for part in twiddles(step.block_size, width))
    if step.rotates_twiddles:
        even, path = (re[::2], im[::2]), Datapath(len(re) // 2)
        re[1::2], im[1::2] = (
            path.constant_products(even, factors, width, plan.twiddle_product)
            for factors in ((int(re[1]), -int(im[1])), (int(im[1]), int(re[1])))
        )
    return re, im


def _twiddle_differences(path: Datapath, word: Pair, step: Step, plan: MrmdfPlan) -> Pair:
    re, im = (part.reshape(len(part), -1, 2, step.stage.depth) for part in word)
    differences, twiddle = (re[:, :, 1], im[:, :, 1]), module_twiddles(step, plan)
    re[:, :, 1], im[:, :, 1] = path.multiply(differences, twiddle, step.stage.out_width, plan.product)
    return re.reshape(word[0].shape), im.reshape(word[1].shape)


def _constant_bank(path: Datapath, word: Pair, rotation: Rotation, width: int, plan: ProductPlan) -> Pair:
    # A frame that is shorter than the rotation's order uses only the first routes.
    routes = [route for lanes in bank_routes(rotation) for route in lanes][: word[0].shape[-1]]
    powers, mirrored, turns = np.array([(r.power, r.mirrored, r.quarter_turns) for r in routes]).T
    re, im = (part.reshape(len(part), -1, len(routes)) for part in word)
    re, im = np.where(mirrored, im, re), np.where(mirrored, re, im)
    for power in set(powers.tolist()) - {BYPASS}:
        chosen = np.flatnonzero(powers == power)
        operand = re[..., chosen], im[..., chosen]
        if power == DIAGONAL:
            re[..., chosen], im[..., chosen] = path.eighth_turn(operand, width + 1, plan)
        else:
            re[..., chosen], im[..., chosen] = (
                path.constant_products(operand, factors, width + 1, plan)
                for factors in unit_factors(power, plan)
            )
    exchanged = (mirrored + turns) % 2
    re, im = np.where(exchanged, im, re), np.where(exchanged, re, im)
    re, im = re * np.array([1, 1, -1, -1])[turns], im * np.array([1, -1, -1, 1])[turns]
    return path.saturate(re, width).reshape(word[0].shape), path.saturate(im, width).reshape(word[1].shape)
