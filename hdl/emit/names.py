"""The names inside one module. They follow from that module alone, so that equal modules have equal text."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import is_dataclass
from itertools import count, product
from typing import Any

from myhdl import SignalType

from fftforge.hdl.emit.scopes import Defined, Path, Scope, Signals
from fftforge.hdl.modules import arguments
from fftforge.hdl.myhdl_internals import local_values
from fftforge.hdl.signals import Block, Context, Sig
from fftforge.hdl.spec import IDENTIFIER

__all__ = ["TABLE_ADDRESS", "Names", "unused"]

TABLE_ADDRESS = "rom_at"
_LONGEST = 34
_UNSPOKEN = ("lanes", "tags", "mode")  # Fields that only group signals.


def unused(name: str, taken: set[str]) -> str:
    """`name`, with a number if it is among the `taken`, which it then joins."""
    found = next(each for n in count(1) if (each := name if n == 1 else f"{name}_{n}") not in taken)
    taken.add(found)
    return found


class Names:
    """A signal has the name that the outermost block gives it, and that block's too if it needs it."""

    def __init__(self, scope: Scope, fixed_ports: Mapping[str, Sig]) -> None:
        self._scope, self.signals = scope, {id(signal): name for name, signal in fixed_ports.items()}
        self._taken = {*fixed_ports, TABLE_ADDRESS}
        self._known: dict[tuple[int, object], dict[int, str]] = {}
        labels = _numbered([child.label for child in scope.children])
        self.instances = {
            child: self._new(label) for child, label in zip(scope.children, labels, strict=True)
        }
        blocks = list({id(each): each for path, _ in scope.processes for each in path[1:]}.values())
        stems = _numbered([each.func.__name__.lstrip("_") for each in blocks])
        self._prefixes = {id(each): f"{stem}_" for each, stem in zip(blocks, stems, strict=True)}
        self.arrays: dict[int, tuple[str, list[Sig]]] = {}
        for path, process in scope.processes:
            for name, array in process.arrays.items():
                if id(array) not in self.arrays:
                    self.arrays[id(array)] = (self._new(self._inside(path[-1], name)), array)

    def name_signals(self, visible: Signals, pins: Mapping[Scope | Defined, Mapping[str, Sig]]) -> None:
        """`pins` has the ports of each child."""
        given = sorted((self._given(each, arguments) for each in self._scope.blocks), key=len, reverse=True)
        wishes = [(key, "", name) for each in given for key, name in each.items()]
        for drivers in (True, False):
            for path, process in self._scope.processes:
                for name, signal in process.signals.items():
                    if (name in process.outputs) == drivers:
                        wishes.append((id(signal), *self._outermost(path, name, signal)))
            for child, ports in pins.items():
                # Two underscores part the levels of a name, by which area and power are split.
                joint = f"{self.instances[child].rstrip('_')}{'__' if drivers else '_'}"
                wishes += [
                    (id(signal), "", joint + _shortened(port, _LONGEST - len(joint)))
                    for port, signal in ports.items()
                    if (id(signal) in child.driven) == drivers
                ]
        first: dict[int, tuple[str, str]] = {}
        for key, prefix, name in wishes:
            if key in visible and key not in self.signals:
                first.setdefault(key, (prefix, name))
        wanted = Counter([*self._taken, *(name for _, name in first.values())])
        for key, (prefix, name) in first.items():
            self.signals[key] = self._new(prefix * (wanted[name] > 1) + name)

    def wire(self, owner: Block | None, name: str) -> str:
        """A new name, for something that is no signal."""
        return self._new(self._inside(owner, name))

    def _new(self, name: str) -> str:
        try:
            IDENTIFIER.parse(name)
        except ValueError:
            name += "_"
        return unused(name, self._taken)

    def _inside(self, owner: Block, name: str) -> str:
        return self._prefixes.get(id(owner), "") + name

    def _outermost(self, path: Path, name: str, signal: Sig) -> tuple[str, str]:
        for each, source in product(path, (arguments, local_values)):
            if found := self._given(each, source).get(id(signal)):
                return self._inside(each, ""), found
        return self._inside(path[-1], ""), name

    def _given(self, hardware: Block, source: Callable[[Block], dict[str, Any]]) -> dict[int, str]:
        if (id(hardware), source) not in self._known:
            found = self._known[id(hardware), source] = {}
            named = (pair for name, value in source(hardware).items() for pair in _signals_in(name, value))
            for whole, signal in (
                named if source is arguments else sorted(named, key=lambda pair: len(pair[0]))
            ):
                found.setdefault(id(signal), whole)
        return self._known[id(hardware), source]


def _shortened(name: str, room: int) -> str:
    """A signal that passes up through many modules loses the names of the inner ones."""
    while len(name) > room and "_" in name:
        name = name.partition("_")[2].lstrip("_")
    return name


def _numbered(names: list[str]) -> Iterator[str]:
    """Those that repeat count from 0."""
    totals, seen = Counter(names), Counter[str]()
    for name in names:
        yield f"{name}{'_' * name[-1].isdigit()}{seen[name]}" if totals[name] > 1 else name
        seen[name] += 1


def _signals_in(name: str, value: object) -> Iterator[tuple[str, Sig]]:
    if isinstance(value, SignalType):
        yield name, value
    elif isinstance(value, tuple | list) and value and not isinstance(value[0], int | str):
        for index, item in enumerate(value):
            yield from _signals_in(f"{name}{index}" if len(value) > 1 else name, item)
    elif isinstance(value, Mapping) or (is_dataclass(value) and hasattr(value, "__dict__")):
        for key, item in (value if isinstance(value, Mapping) else vars(value)).items():
            if isinstance(key, str):
                whole = name if key in _UNSPOKEN else f"{name}_{key}"
                yield from _signals_in(key if isinstance(value, Context) else whole, item)
