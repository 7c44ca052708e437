"""What the text formats share: a file's lines, a piece at a time, and the choice of columns."""

import io
import re
from collections.abc import Iterator, Sequence

from fftforge.errors import InputError
from fftforge.sim.samples.base import Reader, counted
from fftforge.text import encoding_of

__all__ = ["TextReader"]

MAX_LINE = 4096
_BLOCK_CHARACTERS = 1 << 20  # The first block has room for the longest preamble.
_TYPOGRAPHY = str.maketrans({"\u2212": "-", "\u2013": "-", "\ufeff": "", "\u200b": "", "\x1a": ""})
_WHOLE_CHARACTERS = re.compile(rb".{0,4095}\Z|(?:....)*(?<![\x80-\xff])", re.S)


class TextReader(Reader):
    def _error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {cause}")

    def _pieces(self, stream: io.BufferedReader) -> Iterator[tuple[int, list[str]]]:
        """The file as lists of lines, each with the number of its first."""
        filled = io.BufferedReader(stream, 4096)  # A pipe alone would show only what has come so far.
        head = _WHOLE_CHARACTERS.findall(filled.peek())[0]
        source, start = io.TextIOWrapper(filled, encoding_of(head), errors="replace"), 1
        while text := source.read(_BLOCK_CHARACTERS):
            text += source.readline(MAX_LINE + 2)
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

    def _chosen(self, wanted: Sequence[str], names: list[str], count: int) -> list[int]:
        """The columns that --columns names, or numbers from 1."""
        used = []
        for name in wanted:
            found = [column for column, other in enumerate(names) if other.lower() == name.lower()]
            if name.isdecimal():
                found = [column for column in range(count) if str(column + 1) == name]
            if len(found) != 1:
                listed = f": {', '.join(names)}" if names else ""
                raise InputError(
                    f"{self.name}: --columns: {name!r} must be the name of one column, or its number from 1. "
                    f"The file has {counted(count, 'column')}{listed}"
                )
            used += found
        return used
