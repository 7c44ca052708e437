"""Hexadecimal words, as Verilog's $readmemh takes them. A line is a sample, and its words are the columns."""

import io
import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np

from fftforge.errors import InputError
from fftforge.sim.samples.base import BLOCK_VALUES, Block, Shape, counted
from fftforge.sim.samples.lines import TextReader

__all__ = ["HexReader"]

_COMMENT = re.compile(r"//.*|/\*.*?\*/|(/\*.*)")
_WORD = re.compile(r"(?:0x)?([0-9a-f][0-9a-f_]*)", re.I)


class HexReader(TextReader):
    def __init__(self, stream: io.BufferedReader, name: str, columns: Sequence[str] = ()) -> None:
        super().__init__(name)
        rows = self._words(stream)
        if (first := next(rows, None)) is None:
            raise InputError(f"{name}: holds no samples")
        self._rows, self._first_line, self._count = chain([first], rows), first[0], len(first[1])
        self._used = self._chosen(columns, [], self._count) or list(range(self._count))
        self.kind, self.columns = "hex", len(self._used)
        self.labels = [f"word {column + 1}" for column in self._used]

    def blocks(self, shape: Shape) -> Iterator[Block]:
        self._require(shape, f", line {self._first_line}", ". Put one sample on each line")
        self.kind = f"hex ({shape.width}-bit two's complement)"
        while rows := list(islice(self._rows, BLOCK_VALUES // 4 // self._count)):
            values = []
            for number, words in rows:
                if len(words) != self._count:
                    found = counted(len(words), "word")
                    raise self._error(number, f"has {found}, but line {self._first_line} has {self._count}")
                values.append([self._value(words[column], shape.width, number) for column in self._used])
            yield Block(np.array(values), lambda row, rows=rows: f"line {rows[row][0]}")  # type: ignore[misc]

    def _words(self, stream: io.BufferedReader) -> Iterator[tuple[int, list[str]]]:
        opened = address = 0  # The line of an open comment, and the words so far.
        for start, lines in self._pieces(stream):
            for number, line in enumerate(lines, start):
                if opened or "/" in line:
                    line = "/*" * bool(opened) + line
                    opened = (opened or number) if any(_COMMENT.findall(line)) else 0
                    line = _COMMENT.sub(" ", line)
                words = line.replace(",", " ").split()
                given = words.pop(0) if words and words[0].startswith("@") else None
                if given and not re.fullmatch(f"@0*{address:x}", given, re.I):
                    raise self._error(
                        number, f"{given} leaves a gap or goes back; the next word is @{address:x}"
                    )
                if words:
                    address += len(words)
                    yield number, words
        if opened:
            raise self._error(opened, "this /* comment is never closed")

    def _value(self, word: str, width: int, line: int) -> int:
        if not (match := _WORD.fullmatch(word)):
            raise self._error(line, f"{word[:60]!r} is not a hexadecimal number")
        digits = match[1].replace("_", "")
        value, bits = int(digits, 16), 4 * len(digits)
        if self._count == 1 and bits >= 2 * width:
            raise self._error(
                line,
                f"{word[:60]} is as long as two {width}-bit parts, whose order is unknown; write `RE IM`",
            )
        if (
            value >> width and value >> width - 1 != (1 << bits - width + 1) - 1
        ):  # Unless it is sign-extended.
            raise self._error(line, f"{word[:60]} has more than the {width} bits of data_width")
        return (value + (1 << width - 1)) % (1 << width) - (1 << width - 1)
