"""CSV sample files, as programs and spreadsheets save them."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fftforge.errors import InputError
from fftforge.sim.samples.base import EXPONENT_NOTE, Block, Shape, WriteRows, counted, part_names
from fftforge.sim.samples.header import EXPONENT_NAMES, is_column_name, understand
from fftforge.sim.samples.lines import TextReader

__all__ = ["CsvReader", "csv_writer"]

MAX_PREAMBLE = 100
_DELIMITERS = (";", "\t", "|", ",", None)  # None is any run of blanks. A comma may be a decimal sign.

# What a spreadsheet puts in a cell that failed, such as #N/A or #DIV/0!, must not pass for a comment.
_FAILED_CELL = r"""#(N/?[AVD]\b|[A-Z\xa1\xbf][A-Z/0]+[!?]|#+[,;|\t"])"""
_NO_SAMPLES = re.compile(rf"""[\s,;|"]*$|[\s"]*(?!{_FAILED_CELL})#""")
_UNITS = re.compile(
    r"""([\s,;|"]*(\([^()]*\)|\[[^][]*]|\b([munµ]?[sV]|LSB|[Vv]olts?|seconds?)\b)){2,}[\s,;|"]*"""
)
_DIGITS = r"(?:[0-9]+(?:\.[0-9]*|,[0-9]+)?|\.[0-9]+)(?:e[-+]?[0-9]+)?"
_NUMBER = re.compile(rf"[-+]?({_DIGITS}|nan|inf)", re.I)
# MATLAB writes 1+2i or 1 + 2i, and NumPy (1+2j).
_PART = _DIGITS.replace("|,[0-9]+", "")
_COMPLEX = re.compile(rf"\(?((?:[-+]?{_PART}(?=[-+]))?[-+]?{_PART})[ij]\)?", re.I)
_SPACED_SIGN = re.compile(rf"(?<=[0-9.]) ([-+]) +(?={_PART}[ij]\b)", re.I)
_GROUPED = re.compile(r"[-+]?[0-9]{1,3}(([\s'\u2019][0-9]{3})+|([.,])[0-9]{3}(\3[0-9]{3})+)")
_ONE_OR_THOUSAND = re.compile(r"(?<![0-9.,])[1-9][0-9]{0,2}[.,]000(?![0-9.,eE])")
_THREE_DECIMALS = re.compile(r"(?<![0-9.,])(0|[0-9]{4,})[.,][0-9]{3}(?![0-9])")


def _cells(line: str, delimiter: str | None) -> list[str]:
    """A line's cells, without quotes, blanks or the empty cells that spreadsheets leave at its end."""
    if " + " in line or " - " in line:
        line = _SPACED_SIGN.sub(r"\1", line)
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


def _number(cell: str) -> float | complex | None:
    if _NUMBER.fullmatch(cell):
        return float(cell.replace(",", "."))
    if match := _COMPLEX.fullmatch(cell):
        return complex(match[1] + "j")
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
    if is_column_name(cells[0]) or (
        len(cells) > 1 and all(cell[:1].isalpha() and _number(cell) is None for cell in cells)
    ):
        return True
    if any(_number(cell) is not None or re.match(_FAILED_CELL, cell) for cell in cells):
        return False
    return bool(re.search(r"[^\W\d_]{3}", line)) or not re.search(r"(?<![\w.])[0-9]", line)


def _splits(line: str, delimiters: Sequence[str | None]) -> list[list[str]]:
    return [_cells(line, delimiter) for delimiter in delimiters]


def _names_parts(names: list[str]) -> bool:
    header = understand(names)
    return header is not None and (not header.real or all(map(is_column_name, names)))


class CsvReader(TextReader):
    """Blocks of plain numbers go to NumPy's parser. Any other block is read cell by cell."""

    def __init__(self, stream: io.BufferedReader, name: str, columns: Sequence[str] = ()) -> None:
        super().__init__(name)
        self.kind = "csv"
        self._has_decimals = False
        pieces = self._pieces(stream)
        start, lines = next(((n, lines) for n, lines in pieces if self._has_rows(lines)), (1, []))
        first = self._first_row(lines)
        self._first_line = start + first
        self._rest = chain([(self._first_line, lines[first:])], pieces)
        self._delimiter = _delimiter(lines[first])
        cells = _cells(lines[first], self._delimiter)
        self._names = self._read_preamble(start, lines[:first], len(cells))
        self._cell_count = len(self._names or cells)
        # A complex column may start with real numbers.
        complex_columns = {
            column
            for line in lines[first:]
            if ("i" in line or "j" in line) and not _NO_SAMPLES.match(line)
            for column, cell in enumerate(_cells(line, self._delimiter)[: self._cell_count])
            if _COMPLEX.fullmatch(cell)
        }
        self._used = self._chosen(columns, self._names, self._cell_count) or self._named(complex_columns)
        self._is_complex = bool(complex_columns & {*self._used})
        self._describe_columns()
        if len(cells) == 1 and not self._names and not columns and "," in cells[0]:
            raise self._error(
                self._first_line, f"{cells[0]} could be one number or two; for one, pass --columns 1"
            )

    def _named(self, complex_columns: set[int]) -> list[int]:
        """The columns that the header gives to the samples. Without a header, that is all of them."""
        if not self._names:
            return list(range(self._cell_count))
        header = understand(self._names)
        if complex_columns and (header is None or header.real):
            return sorted(complex_columns)
        if header is None:
            raise InputError(
                f"{self.name}: the header {','.join(self._names)[:200]!r} does not say which columns are the "
                "real and imaginary parts. Pass --columns RE,IM with their names or numbers, "
                "or one column for a real signal"
            )
        if len(self._names) == 1 and not is_column_name(self._names[0]):  # It may be a damaged sample.
            self.notes.append(f"took {self._names[0][:60]!r} for the header")
        self.real = header.real
        return header.used

    def _describe_columns(self) -> None:
        labels = [f"column {column + 1}" for column in range(self._cell_count)]
        for column, name in enumerate(self._names):
            labels[column] += f" {name!r}"
        for column, label in enumerate(labels):
            if column not in self._used:
                is_exponent = self._names and self._names[column].lower() in EXPONENT_NAMES
                self.notes.append(EXPONENT_NOTE if is_exponent else f"skipped {label}")
        parts = ("real part of ", "imaginary part of ") if self._is_complex else ("",)
        self.labels = [part + labels[column] for column in self._used for part in parts]
        self.columns = len(self.labels)
        self.real = False if self._is_complex else self.real

    def blocks(self, shape: Shape) -> Iterator[Block]:
        advice = ". To choose among the columns, pass --columns"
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
            if self._is_complex:
                values = np.ascontiguousarray(values, np.complex128).view(np.float64)
            if len(values):
                yield Block(values, lambda row, numbers=numbers: f"line {numbers[row]}")  # type: ignore[misc]

    @staticmethod
    def _has_rows(lines: list[str]) -> bool:
        return not all(map(_NO_SAMPLES.match, lines))

    def _first_row(self, lines: list[str]) -> int:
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
            elif any(_names_parts(names) for names in _splits(line, _DELIMITERS[:-1]) if len(names) > 1):
                first = next((below for below in filled if not _UNITS.fullmatch(lines[below])), None)
                break
        if first is None:
            within = f" in its first {MAX_PREAMBLE} lines" if len(lines) > MAX_PREAMBLE else ""
            raise InputError(f"{self.name}: holds no samples{within}; each row must be numbers: re,im")
        return first

    def _read_preamble(self, start: int, lines: list[str], count: int) -> list[str]:
        """The column names on the last line above the samples, if it has them."""
        filled = [index for index, line in enumerate(lines) if line.strip(' \t,;|"')]
        titles = [index for index in filled if not _NO_SAMPLES.match(lines[index])]
        names: list[str] = []
        has_units = len(titles) > 1 and bool(_UNITS.fullmatch(lines[titles[-1]]))
        for index in titles[-2:-1] * has_units + filled[-1:] + titles[-1:]:
            if names := self._header_names(lines[index], count, is_comment=index not in titles):
                titles = [title for title in titles if title != index]
                break
        if titles:
            self.notes.append(f"skipped {counted(len(titles), 'line')} of text from line {start + titles[0]}")
        return names

    def _header_names(self, line: str, count: int, is_comment: bool) -> list[str]:
        """A comment is a header only if it both names and fits the columns; for a line, either will do."""
        line = line.lstrip("#% ")
        splits = _splits(line, (self._delimiter, *_DELIMITERS))
        named = [names for names in splits if _names_parts(names) or any(map(is_column_name, names))]
        choices = [names for names in named if len(names) == count]
        if not is_comment:
            choices += [splits[0]] * (len(splits[0]) == count)
            choices += [
                names
                for names in named
                if len(names) > 1 and (names is not splits[-1] or _names_parts(names))
            ]
        return choices[0] if choices else []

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
        if self._is_complex:
            lines = [line.replace("i", "j") for line in lines]
        with suppress(ValueError):
            kind = np.complex128 if self._is_complex else np.float64
            values = np.loadtxt(lines, dtype=kind, delimiter=self._delimiter, comments=None, ndmin=2)
            if values.shape[1] == self._cell_count:
                return values[:, self._used]
        return None

    def _parse_cells(self, start: int, lines: list[str]) -> tuple[NDArray[Any], NDArray[Any]]:
        values, numbers = [], []
        needed = max(self._used) + 1
        for number, line in enumerate(lines, start):
            if _NO_SAMPLES.match(line):
                if self._cell_count == 1 and line.strip() == '""':  # How pandas writes a missing value.
                    raise self._error(number, "column 1 is empty; it must be a number")
                continue
            cells = _cells(line, self._delimiter)
            if cells == self._names:  # Files that were joined end to end repeat their header.
                continue
            if self._delimiter and line.count(self._delimiter) + 1 >= needed:
                cells += [""] * (needed - len(cells))
            if not needed <= len(cells) <= self._cell_count:
                other = "the header" if self._names else f"line {self._first_line}"
                found = counted(len(cells), "column")
                raise self._error(number, f"{line[:60]!r} has {found}, but {other} has {self._cell_count}")
            for column in self._used:
                value = _number(cells[column])
                if value is None or (isinstance(value, complex) and not self._is_complex):
                    found = f"holds {cells[column][:60]!r}" if cells[column] else "is empty"
                    kind = "number" if value is None else "real number, like those above it"
                    raise self._error(number, f"column {column + 1} {found}; it must be a {kind}")
                values.append(value)
            numbers.append(number)
        return np.array(values).reshape(-1, len(self._used)), np.array(numbers)


@contextmanager
def csv_writer(stream: io.BufferedIOBase, shape: Shape, delimiter: str = ",") -> Iterator[WriteRows]:
    names = part_names(shape.streams, shape.real) + ["exponent"] * shape.exponent
    row = (delimiter.join(["%d"] * len(names)) + "\n").encode()

    def write(rows: NDArray[np.int64], exponents: NDArray[np.int64] | None) -> None:
        table = rows if exponents is None else np.column_stack([rows, exponents])
        stream.write(row * len(table) % tuple(table.ravel().tolist()))

    stream.write((delimiter.join(names) + "\n").encode())
    yield write
