"""What the names in a CSV header say about its columns."""

import re
from dataclasses import dataclass

from fftforge.sim.samples.base import Shape

__all__ = ["EXPONENT_NAMES", "Header", "column_names", "understand"]

EXPONENT_NAMES = ("exponent", "exp")
_BESIDE_SAMPLES = {*EXPONENT_NAMES, "", "bin", "frame", "idx", "index", "k", "n", "t", "time", "unnamed"}
# Tried in turn, so that the i of `i,re,im` is an index and that of `i,q` is a real part.
_PART_NAMES = (
    ({"re", "real"}, {"im", "imag", "imaginary"}),
    ({"i", "inphase", "phase"}, {"q", "quadrature"}),
)


@dataclass(frozen=True)
class Header:
    """`used` lists the sample columns as re, im of stream 0, then of stream 1, and so on."""

    used: list[int]
    real: bool | None


def column_names(shape: Shape) -> list[str]:
    labels = [""] if shape.streams == 1 else map(str, range(shape.streams))
    parts = ("re",) if shape.real else ("re", "im")
    return [part + label for label in labels for part in parts] + ["exponent"] * shape.exponent


def understand(names: list[str]) -> Header:
    """Columns go by name where the names are known, as in `im,re` or `n,I0,Q0`, and else by position."""
    words = [re.findall(r"[^\W\d_]+", name.lower()) for name in names]
    for real_names, imaginary_names in _PART_NAMES:
        reals = _columns_named(real_names, names, words)
        imaginaries = _columns_named(imaginary_names, names, words)
        if reals and len(reals) == len(imaginaries) and not {*reals} & {*imaginaries}:
            return Header([column for pair in zip(reals, imaginaries, strict=True) for column in pair], False)
    rest = [column for column, found in enumerate(words) if " ".join(found) not in _BESIDE_SAMPLES]
    if rest and all(words[column] in (["re"], ["real"]) for column in rest):
        return Header(_columns_named({"re", "real"}, names, words), True)
    return Header(rest or list(range(len(names))), None)


def _columns_named(wanted: set[str], names: list[str], words: list[list[str]]) -> list[int]:
    """The columns with one of these words in a short name, in the order of their stream numbers."""
    columns = [column for column, found in enumerate(words) if len(found) <= 3 and wanted & {*found}]
    return sorted(columns, key=lambda column: [int(n) for n in re.findall(r"[0-9]{1,9}", names[column])])
