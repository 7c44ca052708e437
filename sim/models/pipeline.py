"""Bit-true models of the blocks in hdl/pipeline. Arrays are (frames, lanes, beats), in pipeline order."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from fftforge.hdl.arithmetic.multiplier import ProductPlan
from fftforge.hdl.arithmetic.twiddle import twiddles
from fftforge.hdl.pipeline.rotator import TWIST, Rotation
from fftforge.hdl.pipeline.stage import StagePlan
from fftforge.hdl.pipeline.thirds import root_three, turn_step
from fftforge.hdl.spec import Mode
from fftforge.sim.models.arithmetic import Datapath, Pair

__all__ = ["feedback_stage", "halvings", "rotate", "thirds_stage"]


class _Step(Protocol):
    @property
    def halving_sizes(self) -> frozenset[int]: ...


def halvings(mode: Mode, steps: Sequence[_Step]) -> list[bool]:
    """Which of a frame's stages drop one bit more than their plans say."""
    if mode.scaling_schedule is not None:
        return [shift == 1 for shift in mode.scaling_schedule]
    return [mode.size in step.halving_sizes for step in steps]


def feedback_stage(path: Datapath, word: Pair, plan: StagePlan, *, halve: bool = False) -> Pair:
    drop, lift = plan.drop + halve, plan.unstored_bits
    results = []
    for part in word:
        result = np.empty_like(part)
        blocks, halves = (each.reshape(*part.shape[:-1], -1, 2, plan.depth) for each in (part, result))
        earlier, later = blocks[..., 0, :], blocks[..., 1, :]
        halves[..., 0, :] = path.requantize(earlier + later, drop, plan.out_width, plan.rounding)
        difference = path.requantize(earlier - later, drop + lift, plan.stored_width, plan.rounding)
        halves[..., 1, :] = difference << lift if lift else difference
        results.append(result)
    return results[0], results[1]


def thirds_stage(path: Datapath, word: Pair, plan: StagePlan, product: ProductPlan) -> Pair:
    """Each lane becomes three."""
    samples, lift, factor = np.arange(3 * plan.depth), plan.unstored_bits, (root_three(product),)
    places = np.argsort(samples * turn_step(plan.depth) % 3 * plan.depth + samples % plan.depth).reshape(
        3, -1
    )
    re, im = ([part[..., row].astype(np.int64) for row in places] for part in word)
    results = []
    for (a, b, c), difference in ((re, im[1] - im[2]), (im, re[2] - re[1])):
        spread = path.constant_products((difference,), factor, plan.in_width + 2, product)
        thirds = [path.requantize(a + b + c, plan.drop, plan.out_width, plan.rounding)]
        for doubled in (2 * a - b - c + spread, 2 * a - b - c - spread):
            thirds.append(
                path.requantize(doubled, plan.drop + lift + 1, plan.stored_width, plan.rounding) << lift
            )
        results.append(np.stack(thirds, axis=2).reshape(len(a), -1, plan.depth).astype(word[0].dtype))
    return results[0], results[1]


def rotate(
    path: Datapath, word: Pair, rotation: Rotation, width: int, plan: ProductPlan, *, twisted: bool = False
) -> Pair:
    """`rotator`, and with it the exact factor -j that the hardware leaves to the next butterfly."""
    exponents = rotation.exponents(word[0].shape[-1])
    if rotation.is_general:
        exponents = exponents * TWIST % rotation.order if twisted else exponents
        cosine, sine = twiddles(rotation.order, plan.twiddle_width)
        return path.multiply(word, (cosine[exponents], sine[exponents]), width, plan)
    re, im = word[0].copy("K"), word[1].copy("K")
    if rotation.order == 8:
        turned = np.flatnonzero(exponents & 1)
        operands = re[..., turned], im[..., turned]
        operands = (-operands[0], -operands[1]) if twisted else operands
        re[..., turned], im[..., turned] = path.eighth_turn(operands, width, plan)
    turned = np.flatnonzero(exponents & (rotation.order // 4))
    re[..., turned], im[..., turned] = im[..., turned], -re[..., turned]
    return re, im
