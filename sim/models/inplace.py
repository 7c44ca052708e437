"""The bit-true model of the in-place processor."""

import numpy as np

from fftforge.hdl.architectures.inplace.core import InplaceCore
from fftforge.hdl.architectures.inplace.shifts import LEVEL_BITS, LEVELS
from fftforge.hdl.core import bit_reversed
from fftforge.hdl.engine.plan import pass_shifts
from fftforge.hdl.spec import Mode
from fftforge.sim.frames import Frames, Integers, Result
from fftforge.sim.models.arithmetic import Datapath, Pair
from fftforge.sim.models.engine_passes import butterflies, stage

__all__ = ["transform"]


class _Passes:
    """One batch of frames on its way through the engine."""

    def __init__(self, core: InplaceCore, mode: Mode, frames: int) -> None:
        self.plan, self.mode, self.path = core.plan, mode, Datapath(frames)
        self.schedule = iter(pass_shifts(core.spec, mode))
        self.exponent = np.zeros(frames, dtype=np.int64)
        self.levels = np.zeros(frames, dtype=np.int64)

    def store(self, *parts: Integers) -> None:
        """Note the largest component that enters the banks, in eighths of full scale."""
        if self.plan.exponent_width:
            peaks = [np.maximum(part.max(axis=1), ~part.min(axis=1)) for part in parts]
            self.levels = np.max(peaks, axis=0) >> (self.plan.width - LEVEL_BITS)

    def next_shift(self, *, halving: bool = False) -> int | Integers:
        scheduled = next(self.schedule)
        if halving or not self.plan.exponent_width:
            return scheduled
        shift: Integers = (self.levels >= LEVELS[0]).astype(np.int64) + (self.levels >= LEVELS[1])
        self.exponent += shift
        return shift

    def stages(self, words: Pair) -> Pair:
        size = words[0].shape[-1]
        words = words[0][:, bit_reversed(size)], words[1][:, bit_reversed(size)]
        for number in range(size.bit_length() - 1):
            words = stage(self.path, words, number, self.next_shift(), self.plan, inverse=self.mode.inverse)
            self.store(*words)
        return words

    def mirror(self, words: Pair) -> Pair:
        """Split and join words k and H - k. Gives H + 1 words; given only H, takes word 0 for word H."""
        half, inverse, plan = self.mode.size // 2, self.mode.inverse, self.plan
        (re, im), low = words, np.arange(half // 2 + 1)
        high = (half - low) % re.shape[-1]
        a, b, shift = (
            (re[:, low], im[:, low]),
            (re[:, high], im[:, high]),
            self.next_shift(halving=not inverse),
        )
        a, b = butterflies(self.path, a, b, 0 * low, shift, plan, conjugate_product=True)
        self.store(*a, *b)
        exponent = (low * (plan.size // self.mode.size) + plan.size // 4) * (-1 if inverse else 1)
        a, b = butterflies(self.path, a, b, exponent, self.next_shift(), plan, conjugate_difference=True)
        self.store(*a, *b)
        re, im = (np.hstack([lower[:, :-1], upper[:, ::-1]]) for lower, upper in zip(a, b, strict=True))
        return re, im


def transform(core: InplaceCore, mode: Mode, frames: Frames) -> Result:
    passes, re, im = _Passes(core, mode, len(frames)), frames.re[:, 0], frames.im[:, 0].copy()
    if mode.real and mode.inverse:
        im[:, [0, -1]] = 0
    elif mode.real:
        re, im = re[:, 0::2], re[:, 1::2]
    passes.store(re, im)
    if not mode.real:
        re, im = passes.stages((re, im))
    elif not mode.inverse:
        re, im = passes.mirror(passes.stages((re, im)))
    else:
        re, im = passes.mirror((re, im))
        re = np.stack(passes.stages((re[:, :-1], im[:, :-1])), axis=-1).reshape(len(frames), -1)
        im = np.zeros_like(re)

    path, exponent = passes.path, None
    if core.exponent_width:
        halve = (passes.levels >= LEVELS[2]).astype(np.int64)
        exponent = passes.exponent + halve
        re, im = (
            path.requantize(part << (1 - halve[:, None]), 1, core.output_width, core.spec.rounding)
            for part in (re, im)
        )
    return Result(re[:, None], im[:, None], path.overflow, exponent)
