"""The bit-true model of the few-bins processor."""

from functools import reduce

import numpy as np

from fftforge.hdl.architectures.fewbins.core import FewBinsCore
from fftforge.hdl.architectures.fewbins.plan import FewBinsPlan
from fftforge.hdl.core import bit_reversed
from fftforge.hdl.spec import Mode
from fftforge.sim.frames import Frames, Integers, Result
from fftforge.sim.models.arithmetic import Datapath, Pair
from fftforge.sim.models.cordic import rotate
from fftforge.sim.models.engine_passes import stage

__all__ = ["transform"]


def transform(core: FewBinsCore, mode: Mode, frames: Frames) -> Result:
    plan, path, block_size = core.plan, Datapath(len(frames)), core.block_size(mode)
    wanted = mode.first_bin + np.arange(mode.spectrum_points)
    turns = np.outer(np.arange(mode.size // block_size), wanted)  # qk, a row for each block.
    direction = _inverse if mode.inverse else _forward
    grown = direction(path, (frames.re, frames.im), turns, wanted % block_size, mode, plan)
    re, im = (
        path.constant_products((part,), (plan.gain_factor,), plan.output_width, plan.gain_product)
        for part in grown
    )
    return Result(re[:, None], im[:, None], path.overflow)


def _small_transforms(path: Datapath, blocks: Pair, plan: FewBinsPlan, *, inverse: bool) -> Pair:
    """Along the last axis of arrays shaped (frames, blocks, L)."""
    block_size = blocks[0].shape[-1]
    order = bit_reversed(block_size)
    words = blocks[0][..., order], blocks[1][..., order]
    for number in range(block_size.bit_length() - 1):
        words = stage(path, words, number, 0, plan.engine, inverse=inverse)
    return words


def _forward(
    path: Datapath, samples: Pair, turns: Integers, slots: Integers, mode: Mode, plan: FewBinsPlan
) -> Pair:
    re, im = (part.reshape(len(part), -1, len(turns)).swapaxes(1, 2) for part in samples)
    re, im = (
        path.saturate(part, plan.handover_width)[..., slots]
        for part in _small_transforms(path, (re, im), plan, inverse=False)
    )
    terms = rotate((re, im), -turns % mode.size, mode.log2_size, plan.cordic)
    re, im = (_accumulate(path, part, plan.bin_width) for part in terms)
    return re, im


def _accumulate(path: Datapath, terms: Integers, width: int) -> Integers:
    """The sum over the blocks, which saturates at every step."""
    if np.abs(terms).sum(axis=1).max() < 1 << (width - 1):
        total: Integers = terms.sum(axis=1)
        return total
    return reduce(lambda total, term: path.saturate(total + term, width), terms.swapaxes(0, 1))


def _inverse(
    path: Datapath, bins: Pair, turns: Integers, slots: Integers, mode: Mode, plan: FewBinsPlan
) -> Pair:
    block_size = mode.size // len(turns)
    # Padding puts bin k into column k mod L.
    padding = ((0, 0), (0, 0), (slots[0], -(slots[0] + len(slots)) % block_size))
    re, im = (
        np.pad(part, padding).reshape(len(part), len(turns), -1, block_size).sum(axis=2)
        for part in rotate(bins, turns % mode.size, mode.log2_size, plan.cordic)
    )
    blocks = _small_transforms(path, (re, im), plan, inverse=True)
    re, im = (part.swapaxes(1, 2).reshape(len(part), -1) for part in blocks)
    return re, im
