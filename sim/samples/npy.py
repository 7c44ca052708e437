"""NumPy's .npy files. NumPy handles the header; the data is streamed, and never unpickled."""

import io
import math
from collections.abc import Iterator
from contextlib import contextmanager
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.lib import format as npy_format
from numpy.typing import NDArray

from fftforge.errors import InputError
from fftforge.sim.samples.base import BLOCK_VALUES, EXPONENT_NOTE, Block, Reader, Shape, WriteRows, numbered

__all__ = ["NpyReader", "npy_writer"]

_FIELDS = ("samples", "exponent")


class NpyReader(Reader):
    """Rows by streams if complex, rows by components if not; or frames by points, for one stream."""

    def __init__(self, stream: io.BufferedReader, name: str) -> None:
        super().__init__(name)
        self._stream = stream
        if not stream.seekable():
            raise InputError(f"{name}: .npy cannot be read from a pipe; name a file")
        try:
            old = npy_format.read_magic(stream) == (1, 0)
            read_header = npy_format.read_array_header_1_0 if old else npy_format.read_array_header_2_0
            dimensions, self._by_column, self._dtype = read_header(stream)
        except (ValueError, TypeError, SyntaxError, TokenError):
            raise InputError(f"{name}: is not a .npy file; write one with numpy.save") from None

        element = self._dtype
        if element.names == _FIELDS:
            element = element["samples"]
            self.notes.append(EXPONENT_NOTE)
        if element.base.kind not in "iufc":
            raise InputError(f"{name}: holds {self._dtype}; it must hold integer, float or complex numbers")
        if len(dimensions + element.shape) not in (1, 2) or min(dimensions, default=-1) < 0:
            raise InputError(
                f"{name}: has shape {dimensions}; "
                "it must be (samples,), (samples, columns) or (frames, points)"
            )
        self._rows, self._items = dimensions[0], math.prod(dimensions[1:])
        self._start = stream.tell()
        found, promised = (
            stream.seek(0, io.SEEK_END) - self._start,
            math.prod(dimensions) * self._dtype.itemsize,
        )
        if found != promised:
            raise InputError(f"{name}: has {found:,} bytes of data, but its header promises {promised:,}")
        self.kind = f"npy ({element.base.name})"
        self._parts = 2 if element.base.kind == "c" else 1
        self.real = False if self._parts == 2 else None
        self.columns = self._items * math.prod(element.shape) * self._parts

    def blocks(self, shape: Shape) -> Iterator[Block]:
        if self.columns != shape.columns and (self._items, self._parts) == (shape.points, shape.columns):
            self.columns = shape.columns  # Each row of the array is a frame.
        self._require(shape, advice=". Save a complex array with one column per stream")
        step, first = max(1, BLOCK_VALUES // (self._items * self._parts)), 0
        for row in range(0, self._rows, step):
            values = self._read_rows(row, min(step, self._rows - row))
            if self._dtype.names:
                values = values["samples"]
            if self._parts == 2:
                values = np.stack([values.real, values.imag], axis=-1)
            values = values.reshape(-1, shape.columns)
            yield Block(values, numbered(first))
            first += len(values)

    def _read_rows(self, row: int, count: int) -> NDArray[Any]:
        if self._by_column:
            return np.stack(
                [self._read(item * self._rows + row, count) for item in range(self._items)], axis=1
            )
        return self._read(row * self._items, count * self._items)

    def _read(self, first: int, count: int) -> NDArray[Any]:
        self._stream.seek(self._start + first * self._dtype.itemsize)
        return np.frombuffer(self._stream.read(count * self._dtype.itemsize), self._dtype)


@contextmanager
def npy_writer(stream: io.BufferedIOBase, name: str, shape: Shape) -> Iterator[WriteRows]:
    if not stream.seekable():
        raise InputError(f"{name}: .npy cannot be written to a pipe; name a file")
    if shape.width > 54 and not shape.real:
        raise InputError(f"{name}: complex128 cannot hold {shape.width}-bit samples exactly; write .csv")
    number = np.dtype("<i8" if shape.real else "<c16")
    streams = () if shape.streams == 1 else (shape.streams,)
    record = np.dtype([("samples", number, streams), ("exponent", "<i8")])
    total = 0

    def write_header() -> None:
        # NumPy pads the header so that it keeps its length as the first axis grows.
        dtype, dimensions = (record, (total,)) if shape.exponent else (number, (total, *streams))
        header = {"descr": npy_format.dtype_to_descr(dtype), "fortran_order": False, "shape": dimensions}
        stream.seek(0)
        npy_format.write_array_header_1_0(stream, header)

    def write(rows: NDArray[np.int64], exponents: NDArray[np.int64] | None) -> None:
        nonlocal total
        table = np.ascontiguousarray(rows, "<i8" if shape.real else "<f8").view(number).reshape(-1, *streams)
        if exponents is not None:
            table = np.rec.fromarrays([table, exponents], dtype=record)
        stream.write(table.tobytes())
        total += len(rows)

    write_header()
    yield write
    write_header()
