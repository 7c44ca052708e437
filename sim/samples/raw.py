"""Raw sample files: rows of binary numbers and nothing else."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fftforge.errors import InputError
from fftforge.sim.samples.base import BLOCK_VALUES, Block, Reader, Shape, WriteRows, counted, numbered

__all__ = ["Iq16Reader", "iq16_writer", "raw_blocks", "refuse_exponent"]

_INT16 = np.dtype("<i2")


def raw_blocks(
    read: Callable[[int], bytes], name: str, dtype: np.dtype[Any], columns: int
) -> Iterator[Block]:
    """Everything that `read` gives, as rows of `columns` numbers."""
    row_bytes = dtype.itemsize * columns
    first = 0
    while data := read(BLOCK_VALUES // columns * row_bytes):
        if extra := len(data) % row_bytes:
            raise InputError(
                f"{name}: ends {counted(extra, 'byte')} into sample {first + len(data) // row_bytes}, which "
                f"takes {row_bytes}; the file is cut short or has another format"
            )
        values = np.frombuffer(data, dtype).reshape(-1, columns)
        yield Block(values, numbered(first))
        first += len(values)


def refuse_exponent(name: str, shape: Shape) -> None:
    if shape.exponent:
        raise InputError(f"{name}: this format has no place for a block exponent; write .csv or .npy")


class Iq16Reader(Reader):
    """Little-endian 16-bit integers: I and Q of stream 0, then of stream 1, and so on."""

    def __init__(self, stream: io.BufferedReader, name: str) -> None:
        super().__init__(name)
        self._stream = stream

    def blocks(self, shape: Shape) -> Iterator[Block]:
        return raw_blocks(self._stream.read, self.name, _INT16, shape.columns)


@contextmanager
def iq16_writer(stream: io.BufferedIOBase, name: str, shape: Shape) -> Iterator[WriteRows]:
    refuse_exponent(name, shape)
    if shape.width > 16:
        raise InputError(
            f"{name}: holds 16-bit samples, but this core's output has {shape.width} bits; "
            "write .csv, .npy or .sigmf-data"
        )

    def write(rows: NDArray[np.int64], exponents: NDArray[np.int64] | None) -> None:
        stream.write(rows.astype(_INT16).tobytes())

    yield write
