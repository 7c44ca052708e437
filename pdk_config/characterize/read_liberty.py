"""Reading a Liberty file's groups and tables, to compare two libraries."""

import gzip
import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

__all__ = ["Group", "read_liberty"]

_STATEMENT = re.compile(
    r'(\w+)\s*(?::\s*("[^"]*"|[^;]*?)\s*;|\(((?:"[^"]*"|[^)"])*)\)\s*(\{)?)|\}|/\*.*?\*/', re.DOTALL
)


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
        columns = self.numbers("index_2")
        rows = np.reshape(self.numbers("values"), (-1, len(columns)))
        return float(
            np.interp(first, self.numbers("index_1"), [np.interp(second, columns, row) for row in rows])
        )


def read_liberty(path: Path) -> Group:
    """The library in a plain or gzipped file."""
    text = (gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()).decode()
    stack = [Group("file", path.name)]
    for statement in _STATEMENT.finditer(text):
        name, value, arguments, opens = statement.groups()
        if opens:
            stack.append(Group(name, arguments.strip('" ')))
            stack[-2].groups.append(stack[-1])
        elif name:
            stack[-1].attributes[name] = (arguments if value is None else value).strip('"')
        elif statement[0] == "}":
            stack.pop()
    return stack[0].groups[0]
