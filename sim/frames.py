"""Frames of samples, as models and simulators take and return them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

__all__ = ["Flags", "Frames", "Integers", "Result"]

Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Frames:
    """Integer samples shaped (frames, streams, points), in natural order. A real signal has `im` zero."""

    re: Integers
    im: Integers

    def __len__(self) -> int:
        return len(self.re)

    @property
    def values(self) -> NDArray[np.complex128]:
        return self.re + 1j * self.im


@dataclass(frozen=True, eq=False)
class Result(Frames):
    """What a core makes of some frames: with each, its overflow flag and its block exponent, if any."""

    overflow: Flags
    exponent: Integers | None = None
