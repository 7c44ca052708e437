"""Rows of binary numbers: raw IQ files, and the data of a WAV file."""

import io
import wave
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fftforge.errors import InputError
from fftforge.sim.samples.base import BLOCK_VALUES, Block, Reader, Shape, WriteRows, counted, numbered

__all__ = ["RawReader", "WavReader", "iq16_writer", "raw_blocks", "refuse_exponent"]

_TYPES = {"iq16": "<i2", "cf32": "<f4", "ci8": "i1", "cu8": "u1"}
_WAV_TYPES: dict[int, Any] = {1: "u1", 2: "i2", 3: [("low", "<u2"), ("high", "i1")], 4: "i4"}


def raw_blocks(
    read: Callable[[int], bytes], name: str, dtype: np.dtype[Any], columns: int
) -> Iterator[Block]:
    """Everything that `read` gives, as rows of `columns` numbers. Unsigned ones have zero at mid-range."""
    row_bytes = dtype.itemsize * columns
    first = 0
    while data := read(BLOCK_VALUES // columns * row_bytes):
        if extra := len(data) % row_bytes:
            raise InputError(
                f"{name}: ends {counted(extra, 'byte')} into sample {first + len(data) // row_bytes}, which "
                f"takes {row_bytes}; the file is cut short or has another format"
            )
        values = np.frombuffer(data, dtype).reshape(-1, columns)
        if dtype.kind == "u":
            values = values.astype(np.int64) - (1 << 8 * dtype.itemsize - 1)
        yield Block(values, numbered(first))
        first += len(values)


def refuse_exponent(name: str, shape: Shape) -> None:
    if shape.exponent:
        raise InputError(f"{name}: this format has no place for a block exponent; write .csv or .npy")


class RawReader(Reader):
    """I and Q of stream 0, then of stream 1, and so on. Only `iq16` may hold a real signal, as I alone."""

    def __init__(self, stream: io.BufferedReader, name: str, kind: str) -> None:
        super().__init__(name)
        self._stream, self.kind = stream, kind
        self.real = None if kind == "iq16" else False

    def blocks(self, shape: Shape) -> Iterator[Block]:
        self._require(shape)
        return raw_blocks(self._stream.read, self.name, np.dtype(_TYPES[self.kind]), shape.columns)


class WavReader(Reader):
    """Each channel is a column: I on the left, Q on the right."""

    def __init__(self, stream: io.BufferedReader, name: str) -> None:
        super().__init__(name)
        try:
            self._wav = wave.Wave_read(stream)
        except (wave.Error, EOFError, RuntimeError) as error:
            raise InputError(
                f"{name}: is not a WAV file of plain integer PCM ({str(error) or 'it is cut short'}); "
                "convert it, as with `sox IN.wav -t wavpcm -e signed OUT.wav`"
            ) from None
        self._is_whole_file = stream.seekable()  # What writes to a pipe cannot put the length in the header.
        self.columns = self._wav.getnchannels()
        self.kind = f"wav ({8 * self._wav.getsampwidth()}-bit)"
        self.labels = [f"channel {n + 1}" for n in range(self.columns)]

    def blocks(self, shape: Shape) -> Iterator[Block]:
        self._require(shape)
        size = self._wav.getsampwidth()
        if size > 4:
            raise InputError(f"{self.name}: has {8 * size}-bit samples; the most is 32")

        def read(count: int) -> bytes:
            return self._wav.readframes(count // (size * shape.columns))

        for block in raw_blocks(read, self.name, np.dtype(_WAV_TYPES[size]), shape.columns):
            values = block.values
            yield Block(values["high"] * np.int64(65536) + values["low"], block.where) if size == 3 else block
        if self._is_whole_file and self._wav.tell() < self._wav.getnframes():
            found, promised = counted(self._wav.tell(), "sample"), self._wav.getnframes()
            raise InputError(f"{self.name}: has {found}, but its header promises {promised:,}")


@contextmanager
def iq16_writer(stream: io.BufferedIOBase, name: str, shape: Shape) -> Iterator[WriteRows]:
    refuse_exponent(name, shape)
    if shape.width > 16:
        raise InputError(
            f"{name}: holds 16-bit samples, but this core's output has {shape.width} bits; "
            "write .csv, .npy or .sigmf-data"
        )

    def write(rows: NDArray[np.int64], exponents: NDArray[np.int64] | None) -> None:
        stream.write(rows.astype(_TYPES["iq16"]).tobytes())

    yield write
