"""Capacitances between long parallel wires, from a two-dimensional boundary-element solution."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

__all__ = ["Wire", "charges"]

_PANELS_PER_SIDE = 12


class Wire(NamedTuple):
    """A cross-section, by its lower left corner; heights count from the ground plane."""

    x: float
    y: float
    width: float
    thickness: float


def charges(wires: Sequence[Wire], ceiling: float | None) -> NDArray[np.float64]:
    """Each wire's charge per length and per permittivity, with the first at one volt and the rest grounded.

    There is a ground plane at height zero and, unless `ceiling` is None, another there.
    """
    # Charge crowds into the corners, so the panels do too.
    along = (1 - np.cos(np.linspace(0, np.pi, _PANELS_PER_SIDE + 1))) / 2
    sides = []
    for x, y, width, thickness in wires:
        corners = complex(x, y) + np.array([0, width, width + 1j * thickness, 1j * thickness, 0])
        sides.append(corners[:-1, None] + np.diff(corners)[:, None] * along)
    ends = np.concatenate(sides)
    starts, spans = ends[:, :-1].ravel(), np.diff(ends).ravel()
    centres = starts + spans / 2

    # The mean of ln(distance) over each panel, exactly, then the smooth part that the planes add.
    local = (centres[:, None] - starts) / spans
    direct = np.log(np.abs(spans)) + (local * np.log(local) - (local - 1) * np.log(local - 1) - 1).real
    apart, mirrored = centres[:, None] - centres, centres[:, None] - centres.conj()
    if ceiling is None:
        planes = np.log(np.abs(mirrored))
    else:
        scale = np.pi / (2 * ceiling)
        planes = np.log(np.abs(np.sinh(scale * mirrored) / (scale * np.sinc(1j * scale * apart / np.pi))))
    volts = np.repeat(np.arange(len(wires)) == 0, 4 * _PANELS_PER_SIDE).astype(float)
    solved = np.linalg.solve((planes - direct) / (2 * np.pi), volts)
    return np.asarray(solved.reshape(len(wires), -1).sum(axis=1), dtype=np.float64)
