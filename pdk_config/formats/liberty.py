"""Reading a Liberty file's groups and tables."""

import gzip
import re
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from libparse import LibertyAst, LibertyParser
from numpy.typing import NDArray

from fftforge.errors import InputError

__all__ = ["Group", "read_liberty"]


@dataclass
class Group:
    kind: str
    name: str
    attributes: dict[str, str] = field(default_factory=dict)
    groups: list["Group"] = field(default_factory=list)

    def all(self, kind: str) -> list["Group"]:
        return [group for group in self.groups if group.kind == kind]

    def named(self, kind: str) -> dict[str, "Group"]:
        return {group.name: group for group in self.all(kind)}

    def numbers(self, attribute: str) -> list[float]:
        return [float(each) for each in re.findall(r"[-+.\de]+", self.attributes[attribute])]

    def look_up(self, first: float, second: float) -> float:
        """A two-dimensional table's value, interpolated linearly within its indices."""
        return float(self.look_up_grid([first], [second])[0, 0])

    def look_up_grid(self, firsts: Sequence[float], seconds: Sequence[float]) -> NDArray[np.float64]:
        """A row for each of `firsts`."""
        rows, columns = self.numbers("index_1"), self.numbers("index_2")
        values = np.reshape(self.numbers("values"), (-1, len(columns)))
        across = np.array([np.interp(seconds, columns, row) for row in values])
        return np.column_stack([np.interp(firsts, rows, column) for column in across.T])


def read_liberty(path: Path) -> Group:
    """The library in a plain or gzipped file."""
    data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    if b"library" not in data:  # The parser would end the process.
        raise InputError(f"{path}: holds no Liberty library")
    with tempfile.TemporaryFile() as file:  # The parser reads from a file descriptor.
        file.write(data)
        file.seek(0)
        try:
            parser = LibertyParser(file)
        except RuntimeError as error:
            raise InputError(f"{path}: {' '.join(str(error).split())}") from None
    return _group(parser.ast)


def _group(node: LibertyAst) -> Group:
    group = Group(node.id, _text(node))
    for child in node.children:
        if child.children:
            group.groups.append(_group(child))
        else:
            group.attributes[child.id] = _text(child)
    return group


def _text(node: LibertyAst) -> str:
    return ", ".join(part.strip('"') for part in node.args or [node.value])
