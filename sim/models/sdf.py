"""The bit-true model of the SDF pipeline."""

from fftforge.hdl.architectures.sdf.core import SdfCore
from fftforge.hdl.core import bit_reversed
from fftforge.hdl.spec import Mode
from fftforge.sim.frames import Frames, Result
from fftforge.sim.models.arithmetic import Datapath, compact
from fftforge.sim.models.pipeline import feedback_stage, halvings, rotate

__all__ = ["transform"]


def transform(core: SdfCore, mode: Mode, frames: Frames) -> Result:
    path, steps = Datapath(len(frames)), core.plan.steps_for(mode.size)
    widest = max(core.spec.data_width, *(max(step.stage.in_width, step.stage.out_width) for step in steps))
    re, im = (
        path.requantize(
            compact(part, widest), steps[0].entry_drop, steps[0].stage.in_width, core.spec.rounding
        )
        for part in ((frames.im, frames.re) if mode.inverse else (frames.re, frames.im))
    )
    for step, halve in zip(steps, halvings(mode, steps), strict=True):
        re, im = feedback_stage(path, (re, im), step.stage, halve=halve)
        if step.rotation:
            re, im = rotate(path, (re, im), step.rotation, step.stage.out_width, core.plan.product)
    order = bit_reversed(mode.size)
    re, im = (im, re) if mode.inverse else (re, im)
    return Result(re[..., order], im[..., order], path.overflow)
