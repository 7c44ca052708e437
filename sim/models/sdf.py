"""The bit-true model of the SDF pipeline."""

from fftforge.hdl.architectures.sdf.core import SdfCore
from fftforge.hdl.architectures.sdf.real.core import RealSdfCore
from fftforge.hdl.core import digit_reversed
from fftforge.hdl.spec import Mode
from fftforge.sim.frames import Frames, Result
from fftforge.sim.models.arithmetic import Datapath, compact
from fftforge.sim.models.pipeline import feedback_stage, halvings, rotate, thirds_stage
from fftforge.sim.models.real_sdf import transform_real

__all__ = ["transform"]


def transform(core: SdfCore | RealSdfCore, mode: Mode, frames: Frames) -> Result:
    if isinstance(core, RealSdfCore):
        return transform_real(core, mode, frames)
    path, steps = Datapath(len(frames)), core.plan.steps_for(mode.size)
    widest = max(core.spec.data_width, *(max(step.stage.in_width, step.stage.out_width) for step in steps))
    re, im = (
        path.requantize(
            compact(part, widest), steps[0].entry_drop, steps[0].stage.in_width, core.spec.rounding
        )
        for part in ((frames.im, frames.re) if mode.inverse else (frames.re, frames.im))
    )
    twisted, product = mode.three_quarters, core.plan.product
    if twisted:
        (im, re), steps = thirds_stage(path, (re, im), steps[0].stage, product), steps[1:]
    for step, halve in zip(steps, halvings(mode, steps), strict=True):
        re, im = feedback_stage(path, (re, im), step.stage, halve=halve)
        if step.rotation:
            re, im = rotate(path, (re, im), step.rotation, step.stage.out_width, product, twisted=twisted)
    order = digit_reversed(mode.size)
    re, im = (
        part.reshape(frames.re.shape)[..., order]
        for part in ((im, re) if mode.inverse != twisted else (re, im))
    )
    return Result(re, im, path.overflow)
