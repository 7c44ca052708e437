"""CSV sample files, as programs and spreadsheets save them."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fftforge.errors import InputError
from fftforge.sim.samples.base import EXPONENT_NOTE, Block, Reader, Shape, WriteRows, counted
from fftforge.sim.samples.encoding import sniff_encoding
from fftforge.sim.samples.header import EXPONENT_NAMES, column_names, understand

__all__ = ["MAX_LINE", "MAX_PREAMBLE", "CsvReader", "csv_writer"]

MAX_LINE = 4096
MAX_PREAMBLE = 100
_BLOCK_CHARACTERS = 1 << 20  # The first block has room for the longest preamble.
_DELIMITERS = (";", "\t", "|", ",", None)  # None is any run of blanks. A comma may be a decimal sign.

# What a spreadsheet puts in a cell that failed, such as #N/A or #DIV/0!, must not pass for a comment.
_FAILED_CELL = r"""#(N/?[AVD]\b|[A-Z\xa1\xbf][A-Z/0]+[!?]|#+[,;|\t"])"""
_NO_SAMPLES = re.compile(rf"""[\s,;|"]*$|[\s"]*(?!{_FAILED_CELL})#""")
_NUMBER = re.compile(r"[-+]?(([0-9]+(\.[0-9]*|,[0-9]+)?|\.[0-9]+)(e[-+]?[0-9]+)?|nan|inf)", re.I)
_GROUPED = re.compile(r"[-+]?[0-9]{1,3}(([\s'\u2019][0-9]{3})+|([.,])[0-9]{3}(\3[0-9]{3})+)")
_ONE_OR_THOUSAND = re.compile(r"(?<![0-9.,])[1-9][0-9]{0,2}[.,]000(?![0-9.,eE])")
_THREE_DECIMALS = re.compile(r"(?<![0-9.,])(0|[0-9]{4,})[.,][0-9]{3}(?![0-9])")
_TYPOGRAPHY = str.maketrans({"\u2212": "-", "\u2013": "-", "\ufeff": "", "\u200b": "", "\x1a": ""})


def _cells(line: str, delimiter: str | None) -> list[str]:
    """A line's cells, without quotes, blanks or the empty cells that spreadsheets leave at its end."""
    if delimiter is None:
        cells = line.replace('"', " ").split()
    elif '"' in line:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _number(cell: str) -> float | None:
    if _NUMBER.fullmatch(cell):
        return float(cell.replace(",", "."))
    return float(re.sub(r"[^-0-9]", "", cell)) if _GROUPED.fullmatch(cell) else None


def _delimiter(line: str) -> str | None:
    """The delimiter that splits a row of samples into the most numbers."""

    def merit(delimiter: str | None) -> float:
        cells = _cells(line, delimiter)
        return sum(_number(cell) is not None for cell in cells) / max(len(cells), 1)

    return max([d for d in _DELIMITERS if d is None or d in line.strip()], key=merit)


def _is_words(line: str) -> bool:
    """Whether a line is a title or header. One that could be a damaged row of samples is not."""
    cells = [cell.strip(' "') for cell in re.split(r"[,;|\t]", line)]
    if any(_number(cell) is not None or re.match(_FAILED_CELL, cell) for cell in cells):
        return False
    return bool(re.search(r"[^\W\d_]{3}", line)) or not re.search(r"(?<![\w.])[0-9]", line)


def _names_parts(line: str) -> bool:
    return any(understand(_cells(line, delimiter)).real is not None for delimiter in _DELIMITERS[:-1])


class CsvReader(Reader):
    """Blocks of plain numbers go to NumPy's parser. Any other block is read cell by cell."""

    def __init__(self, stream: io.BufferedReader, name: str) -> None:
        super().__init__(name)
        self._text = io.TextIOWrapper(stream, sniff_encoding(stream.peek(8)), errors="replace")
        self._names: list[str] = []
        self._has_decimals = False
        pieces = self._pieces()
        start, lines = next(((n, lines) for n, lines in pieces if self._has_rows(lines)), (1, []))
        first = self._first_row(start, lines)
        self._first_line = start + first
        self._rest = chain([(self._first_line, lines[first:])], pieces)
        self._delimiter = _delimiter(lines[first])
        self._cell_count = len(_cells(lines[first], self._delimiter))
        self._used = list(range(self._cell_count))
        self._read_preamble(start, lines[:first])
        self.columns = len(self._used)

    def blocks(self, shape: Shape) -> Iterator[Block]:
        advice = "" if self._names else ". To pass over other columns, name them in a header: index,re,im"
        for start, lines in self._rest:
            if not self._has_rows(lines):
                continue
            self._refuse_ambiguous(start, lines)
            values = self._parse_plain(lines)
            if values is None:
                values, numbers = self._parse_cells(start, lines)
            elif len(values) == len(lines):
                numbers = np.arange(start, start + len(lines))
            else:
                numbers = start + np.flatnonzero([bool(line.strip()) for line in lines])
            self._require(shape, f", line {self._first_line}", advice)
            if len(values):
                yield Block(values, lambda row, numbers=numbers: f"line {numbers[row]}")  # type: ignore[misc]

    def _error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {cause}")

    @staticmethod
    def _has_rows(lines: list[str]) -> bool:
        return not all(map(_NO_SAMPLES.match, lines))

    def _pieces(self) -> Iterator[tuple[int, list[str]]]:
        """The file as lists of lines, each with the number of its first."""
        start = 1
        while text := self._text.read(_BLOCK_CHARACTERS):
            text += self._text.readline(MAX_LINE + 2)
            if "\0" in text:
                raise self._error(
                    start + text.count("\n", 0, text.index("\0")),
                    "is not text. Save a spreadsheet as CSV; for a binary format, pass --input-format",
                )
            if not text.isascii() or "\x1a" in text:
                text = text.translate(_TYPOGRAPHY)
            lines = text.removesuffix("\n").split("\n")
            if max(map(len, lines)) > MAX_LINE:
                raise self._error(
                    start + next(index for index, line in enumerate(lines) if len(line) > MAX_LINE),
                    f"is longer than the limit of {MAX_LINE} characters; put one sample on each row",
                )
            yield start, lines
            start += len(lines)

    def _first_row(self, start: int, lines: list[str]) -> int:
        """Where the samples start: below a header that names them, else at the first line with a number."""
        filled = (index for index, line in enumerate(lines) if not _NO_SAMPLES.match(line))
        first = None
        for count, index in enumerate(filled):
            line = lines[index]
            if all(_number(cell) is not None for cell in _cells(line, _delimiter(line))):
                return index if first is None else first
            if count == MAX_PREAMBLE:
                break
            if not _is_words(line):
                first = index if first is None else first
            elif _names_parts(line):
                first = next(filled, None)
                break
        if first is None:
            within = f" in its first {MAX_PREAMBLE} lines" if len(lines) > MAX_PREAMBLE else ""
            raise InputError(f"{self.name}: holds no samples{within}; each row must be integers: re,im")
        return first

    def _read_preamble(self, start: int, lines: list[str]) -> None:
        """Take the column names from the last line above the samples, if it has them."""
        filled = [index for index, line in enumerate(lines) if line.strip(' \t,;|"')]
        titles = [index for index in filled if not _NO_SAMPLES.match(lines[index])]
        for index in filled[-1:] + titles[-1:]:
            if names := self._header_names(lines[index], is_comment=index not in titles):
                self._take_header(names)
                titles = [title for title in titles if title != index]
                break
        if titles:
            self.notes.append(f"skipped {counted(len(titles), 'line')} of text from line {start + titles[0]}")

    def _header_names(self, line: str, is_comment: bool) -> list[str] | None:
        """A comment is a header only if it both names and fits the columns; for a line, either will do."""
        line = line.lstrip("# ") if is_comment else line
        splits = [_cells(line, delimiter) for delimiter in (self._delimiter, *_DELIMITERS)]
        named = [names for names in splits if understand(names).real is not None]
        choices = [names for names in named if len(names) == self._cell_count]
        if not is_comment:
            choices += [splits[0]] if len(splits[0]) == self._cell_count else named
        return choices[0] if choices else None

    def _take_header(self, names: list[str]) -> None:
        header = understand(names)
        self._names, self._used, self.real, self._cell_count = names, header.used, header.real, len(names)
        for column, name in enumerate(names):
            if column not in header.used:
                is_exponent = name.lower() in EXPONENT_NAMES
                self.notes.append(EXPONENT_NOTE if is_exponent else f"skipped column {column + 1}, {name!r}")

    def _refuse_ambiguous(self, start: int, lines: list[str]) -> None:
        """1.000 is one or a thousand, unless a comma parts the cells or the file shows three decimals."""
        text = "\n".join(lines)
        if self._has_decimals or not (".000" in text or ",000" in text):
            return
        if self._delimiter == "," and '"' not in text:
            return
        rows = (
            (number, _cells(line, self._delimiter))
            for number, line in enumerate(lines, start)
            if "000" in line and not _NO_SAMPLES.match(line)
        )
        samples = [(number, cells[c]) for number, cells in rows for c in self._used if c < len(cells)]
        self._has_decimals = any(_THREE_DECIMALS.search(cell) for _, cell in samples)
        for number, cell in [] if self._has_decimals else samples:
            if _ONE_OR_THOUSAND.search(cell):
                raise self._error(
                    number, f"{cell} could be {cell[:-4]} or {cell[:-4]}000; save samples as plain integers"
                )

    def _parse_plain(self, lines: list[str]) -> NDArray[Any] | None:
        # Older NumPy would truncate 1.5 to an integer, so it gets to parse as integers only what surely is.
        others = "".join(lines).encode().translate(None, b"0123456789+-,;|\t ")
        with suppress(ValueError):
            kind = np.float64 if others else np.int64
            values = np.loadtxt(lines, dtype=kind, delimiter=self._delimiter, comments=None, ndmin=2)
            if values.shape[1] == self._cell_count:
                return values[:, self._used]
        return None

    def _parse_cells(self, start: int, lines: list[str]) -> tuple[NDArray[Any], NDArray[Any]]:
        values, numbers = [], []
        needed = max(self._used) + 1
        for number, line in enumerate(lines, start):
            if _NO_SAMPLES.match(line):
                continue
            cells = _cells(line, self._delimiter)
            if cells == self._names:  # Files that were joined end to end repeat their header.
                continue
            if not needed <= len(cells) <= self._cell_count:
                other = "the header" if self._names else f"line {self._first_line}"
                found = counted(len(cells), "column")
                raise self._error(number, f"{line[:60]!r} has {found}, but {other} has {self._cell_count}")
            for column in self._used:
                value = _number(cells[column])
                if value is None:
                    found = f"holds {cells[column][:60]!r}" if cells[column] else "is empty"
                    raise self._error(number, f"column {column + 1} {found}; it must be an integer")
                values.append(value)
            numbers.append(number)
        return np.array(values).reshape(-1, len(self._used)), np.array(numbers)


@contextmanager
def csv_writer(stream: io.BufferedIOBase, shape: Shape, delimiter: str = ",") -> Iterator[WriteRows]:
    names = column_names(shape)
    row = (delimiter.join(["%d"] * len(names)) + "\n").encode()

    def write(rows: NDArray[np.int64], exponents: NDArray[np.int64] | None) -> None:
        table = rows if exponents is None else np.column_stack([rows, exponents])
        stream.write(row * len(table) % tuple(table.ravel().tolist()))

    stream.write((delimiter.join(names) + "\n").encode())
    yield write
