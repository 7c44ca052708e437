"""The bit-true model on NumPy arrays."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fftforge.errors import InputError
from fftforge.flow.config import Config
from fftforge.hdl.registry import make_core
from fftforge.hdl.spec import Mode
from fftforge.sim.frames import Frames
from fftforge.sim.model import run_model

__all__ = ["Transformed", "transform"]


@dataclass(frozen=True, eq=False)
class Transformed:
    """`values` are the output words, in natural order; `gain` is their size over the unscaled DFT sum.

    `overflow` and `exponent` have one entry per frame. The exponent is 0 without block floating point.
    """

    values: NDArray[np.complex128]
    gain: float
    overflow: NDArray[np.bool_]
    exponent: NDArray[np.int64]


def transform(config: Config, samples: ArrayLike, **mode: Any) -> Transformed:
    """Exactly what the core makes of whole-numbered `samples`. `mode` takes the mode options of `run`.

    The shape is (..., points) for one stream, and (..., streams, points) for more.
    """
    core = make_core(config.spec)
    settings = {name: mode.pop(name, None) for name in ("cyclic_prefix", "scaling_schedule")}
    chosen = core.with_settings(core.choose_mode(**mode), **settings)
    values = _whole_numbers(samples, config.spec.data_width)
    frame = _frame_shape(chosen, chosen.input_points)
    if values.shape[-len(frame) :] != frame:
        raise InputError(f"samples: for a {chosen} the shape must end in {frame}, but it is {values.shape}")
    if chosen.real and not chosen.inverse and values.imag.any():
        raise InputError("samples: the real FFT takes no imaginary parts")
    leading = values.shape[: -len(frame)]
    values = values.reshape(-1, chosen.streams, chosen.input_points)
    result = run_model(core, chosen, Frames(values.real.astype(np.int64), values.imag.astype(np.int64)))
    exponent = np.zeros(len(result), np.int64) if result.exponent is None else result.exponent
    return Transformed(
        result.values.reshape(leading + _frame_shape(chosen, chosen.output_points)),
        core.gain(chosen),
        result.overflow.reshape(leading),
        exponent.reshape(leading),
    )


def _frame_shape(mode: Mode, points: int) -> tuple[int, ...]:
    return (mode.streams, points) if mode.streams > 1 else (points,)


def _whole_numbers(samples: ArrayLike, width: int) -> NDArray[np.complex128]:
    try:
        values = np.asarray(samples).astype(np.complex128, casting="same_kind")
    except (TypeError, ValueError):
        raise InputError("samples: must be an array of numbers") from None
    limit = 1 << width - 1
    for part in (values.real, values.imag):
        bad = ~((part == np.rint(part)) & (part >= -limit) & (part < limit))
        if bad.any():
            index = tuple(np.argwhere(bad)[0].tolist())
            raise InputError(
                f"samples: {values[index]} at {index}: each part must be a whole number "
                f"from {-limit} to {limit - 1}; scale and round the signal first"
            )
    return values
