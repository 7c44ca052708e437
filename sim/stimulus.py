"""Test signals."""

import numpy as np
from numpy.typing import NDArray

from fftforge.hdl.core import Core
from fftforge.hdl.spec import Mode
from fftforge.sim.frames import Frames

__all__ = ["SIGMA", "corner_cases", "noise", "quantize"]

SIGMA = 0.177  # Of full scale, in each component: the level at which SQNR is quoted.


def quantize(core: Core, mode: Mode, values: NDArray[np.complex128]) -> Frames:
    """Values in units of full scale, as frames that `mode` accepts."""
    full_scale = 1 << (core.spec.data_width - 1)
    re, im = (
        np.clip(np.rint(part * full_scale), -full_scale, full_scale - 1).astype(np.int64)
        for part in (values.real, values.imag)
    )
    if mode.real:
        im[..., [0, -1] if mode.inverse else slice(None)] = 0
    return Frames(re, im)


def noise(core: Core, mode: Mode, frames: int, rng: np.random.Generator, sigma: float = SIGMA) -> Frames:
    parts = rng.normal(0, sigma, (2, frames, mode.streams, mode.input_points))
    return quantize(core, mode, parts[0] + 1j * parts[1])


def corner_cases(core: Core, mode: Mode, rng: np.random.Generator) -> Frames:
    """A full-scale square wave, an impulse, random extremes, a tone, and the most negative constant.

    Those that can overflow are set between those that cannot, so that a flag on the wrong frame shows.
    """
    shape, time = (mode.streams, mode.input_points), np.arange(mode.input_points)
    wanted_bin = mode.first_bin if mode.bins and not mode.inverse else rng.integers(mode.size)
    tone = np.exp(2j * np.pi * (wanted_bin * time / mode.size + rng.random((mode.streams, 1))))
    eighths = np.exp(2j * np.pi * (time + 0.5) / 8) * np.ones(shape)
    square = np.sign(eighths.real) + 1j * np.sign(eighths.imag)
    impulse = (0.3 - 0.2j) * (time == rng.integers(mode.input_points, size=(mode.streams, 1)))
    extremes = rng.choice([-1, 1], shape) + 1j * rng.choice([-1, 1], shape)
    return quantize(core, mode, np.stack([square, impulse, extremes, 0.99 * tone, np.full(shape, -1 - 1j)]))
