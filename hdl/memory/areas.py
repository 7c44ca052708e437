"""The area of each kind of storage in um2, fitted to the measurements in areas.json."""

import json
from collections.abc import Callable
from functools import cache
from importlib.resources import files

import numpy as np

__all__ = ["fitted_area", "measurements"]

_TERMS: dict[str, Callable[[int, int], tuple[float, ...]]] = {
    # Cells after synthesis: so much per bit, per word, and per bit of a word.
    "flops": lambda depth, width: (depth * width, depth, width),
    "latches": lambda depth, width: (depth * width, depth, width),
}


@cache
def measurements() -> dict[str, dict[tuple[int, int], float]]:
    """For each kind, the area of each depth and width. `make memory-areas` writes the file."""
    rows = json.loads(files("fftforge.hdl.memory").joinpath("areas.json").read_text())
    return {
        kind: {(row["words"], row["width"]): row["area_um2"] for row in rows if row["kind"] == kind}
        for kind in _TERMS
    }


def fitted_area(kind: str, depth: int, width: int) -> float:
    return float(np.dot(_weights(kind), _TERMS[kind](depth, width)))


@cache
def _weights(kind: str) -> tuple[float, ...]:
    """Least squares on the relative error, so that small memories count as much as large ones."""
    terms = [np.divide(_TERMS[kind](*shape), area) for shape, area in measurements()[kind].items()]
    # Rounded, so that the last bits of a linear algebra library never decide the hardware.
    return tuple(np.linalg.lstsq(np.array(terms), np.ones(len(terms)), rcond=None)[0].round(3))
