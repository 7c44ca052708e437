"""Running any core's bit-true model."""

from importlib import import_module

import numpy as np

from fftforge.errors import InputError
from fftforge.hdl.core import Core
from fftforge.hdl.framing.core import FramedCore
from fftforge.hdl.spec import Mode
from fftforge.sim.frames import Frames, Result
from fftforge.sim.models.framing import transform_framed

__all__ = ["check_frames", "join_results", "run_model"]

_BATCH_SAMPLES = 1 << 16  # Small enough for the processor's cache, where NumPy is several times faster.


def check_frames(core: Core, mode: Mode, frames: Frames) -> None:
    shape, width = (mode.streams, mode.input_points), core.spec.data_width
    low, high = -(1 << (width - 1)), (1 << (width - 1)) - 1
    if not len(frames):
        raise InputError("samples: there is no frame")
    for part in (frames.re, frames.im):
        if part.shape[1:] != shape:
            raise InputError(f"samples: a {mode} takes frames shaped {shape}, not {part.shape[1:]}")
        if part.min() < low or part.max() > high:
            worst = part.min() if part.min() < low else part.max()
            raise InputError(f"samples: {worst} does not fit {width} bits, which hold {low} to {high}")


def join_results(results: list[Result]) -> Result:
    exponents = [result.exponent for result in results if result.exponent is not None]
    return Result(
        np.concatenate([result.re for result in results], dtype=np.int64),
        np.concatenate([result.im for result in results], dtype=np.int64),
        np.concatenate([result.overflow for result in results]),
        np.concatenate(exponents) if exponents else None,
    )


def run_model(core: Core, mode: Mode, frames: Frames) -> Result:
    """Exactly what the hardware makes of `frames`."""
    check_frames(core, mode, frames)
    transform = import_module(f"fftforge.sim.models.{core.spec.architecture}").transform
    step = max(1, _BATCH_SAMPLES // (mode.size * mode.streams))
    batches = (
        Frames(frames.re[at : at + step], frames.im[at : at + step]) for at in range(0, len(frames), step)
    )
    if isinstance(core, FramedCore):
        return join_results([transform_framed(transform, core.plan, mode, batch) for batch in batches])
    return join_results([transform(core, mode, batch) for batch in batches])
