"""What every sample format shares. A file is a table: one row per sample, one column per component."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fftforge.errors import InputError

__all__ = [
    "BLOCK_VALUES",
    "EXPONENT_NOTE",
    "Block",
    "Reader",
    "Shape",
    "WriteRows",
    "counted",
    "numbered",
    "part_names",
]

BLOCK_VALUES = 1 << 18  # Components held at a time, which bounds the memory whatever the file's length.
EXPONENT_NOTE = "the exponents are not applied; the samples beside them are read as they stand"

# Takes a table of samples and, for block floating point, each row's exponent.
WriteRows = Callable[[NDArray[np.int64], NDArray[np.int64] | None], None]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def part_names(streams: int, real: bool) -> list[str]:
    labels = [""] if streams == 1 else map(str, range(streams))
    return [part + label for label in labels for part in (("re",) if real else ("re", "im"))]


def numbered(first: int) -> Callable[[int], str]:
    """Names the rows of a binary file's block, which starts at sample `first`."""
    return lambda row: f"sample {first + row} (counting from 0)"


@dataclass(frozen=True, kw_only=True)
class Shape:
    """What one side of a transform holds: `points` rows per frame, of signed `width`-bit components."""

    points: int
    width: int
    streams: int = 1
    real: bool = False
    exponent: bool = False

    @property
    def columns(self) -> int:
        return self.streams * (1 if self.real else 2)


@dataclass(frozen=True)
class Block:
    """Some rows of a file, not yet checked. `where` tells a user how to find one of them."""

    values: NDArray[Any]
    where: Callable[[int], str]


class Reader(ABC):
    """An open sample file. `columns` and `real` are None where the file does not say."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.columns: int | None = None
        self.real: bool | None = None
        self.kind = ""  # The format, and the type of its numbers.
        self.labels: list[str] = []  # Where each column comes from, if the file names them.
        self.files: list[Path] = []
        self.notes: list[str] = []  # Whatever was passed over, for the user to see.

    @abstractmethod
    def blocks(self, shape: Shape) -> Iterator[Block]:
        """The whole file, in blocks of `shape.columns` columns."""

    @property
    def is_real(self) -> bool:
        return self.real or self.columns == 1

    def streams(self, real: bool) -> int | None:
        """How many real or complex streams the columns make, if they make a whole number."""
        if self.columns is None or real or self.is_real:
            return self.columns
        return None if self.columns % 2 else self.columns // 2

    def sources(self, shape: Shape) -> dict[str, str]:
        """Where each part of each stream was taken from, for the user to see."""
        held = part_names(shape.streams, shape.real or self.is_real)
        labels = self.labels or [f"value {n + 1} of each sample" for n in range(len(held))]
        return dict.fromkeys(part_names(shape.streams, shape.real), "zero") | dict(
            zip(held, labels, strict=True)
        )

    def _require(self, shape: Shape, where: str = "", advice: str = "") -> None:
        """Refuse a file whose columns are not those of `shape`."""
        wanted = "real" if shape.real else "complex"
        if self.real is not None and self.real != shape.real:
            found = "real" if self.real else "complex"
            raise InputError(f"{self.name}: holds {found} samples, but this transform takes {wanted} ones")
        if self.columns is not None and self.columns != shape.columns:
            raise InputError(
                f"{self.name}{where}: has {counted(self.columns, 'column')} of samples, but this transform "
                f"takes {shape.columns}, for {counted(shape.streams, wanted + ' stream')}{advice}"
            )
