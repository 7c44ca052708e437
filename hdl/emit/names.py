"""The names inside one module. They follow from that module alone, so that equal modules have equal text."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import is_dataclass
from itertools import count

from myhdl import SignalType

from fftforge.hdl.emit.scopes import Defined, Path, Scope, Signals
from fftforge.hdl.modules import arguments
from fftforge.hdl.myhdl_internals import TIME_ZERO, Process
from fftforge.hdl.signals import Block, Context, Sig
from fftforge.hdl.spec import IDENTIFIER

__all__ = ["Names", "unused"]


def unused(name: str, taken: set[str]) -> str:
    """`name`, with a number if it is among the `taken`, which it then joins."""
    found = next(each for n in count(1) if (each := name if n == 1 else f"{name}_{n}") not in taken)
    taken.add(found)
    return found


class Names:
    """A signal is named for the argument that it came in by, or else for what drives it."""

    def __init__(self, scope: Scope, fixed_ports: Mapping[str, Sig]) -> None:
        self._scope, self.signals = scope, {id(signal): name for name, signal in fixed_ports.items()}
        # A process's variable would hide a signal of the same name.
        self._taken = {TIME_ZERO, *(name for _, process in scope.processes for name in process.variables)}
        self._arguments: dict[int, dict[int, str]] = {}
        if hidden := self._taken.intersection(fixed_ports):
            raise AssertionError(f"a variable in {scope.label} hides the port {min(hidden)}")
        self._taken.update(fixed_ports)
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
                    self.arrays[id(array)] = (whole := self._new(self._inside(path[-1], name)), array)
                    self.signals |= {id(signal): f"{whole}[{at}]" for at, signal in enumerate(array)}

    def name_signals(self, visible: Signals, pins: Mapping[Scope | Defined, Mapping[str, Sig]]) -> None:
        """`pins` has the ports of each child."""
        given = sorted(map(self._given, self._scope.blocks), key=len, reverse=True)
        wishes = [wish for each in given for wish in each.items()]
        for drivers in (True, False):
            for path, process in self._scope.processes:
                for name, signal in process.signals.items():
                    if (name in process.outputs) == drivers:
                        wishes.append((id(signal), self._outermost(path, name, signal)))
            for child, ports in pins.items():
                # Two underscores part the levels of a name, by which area and power are split.
                joint = f"{self.instances[child].rstrip('_')}{'__' if drivers else '_'}"
                wishes += [
                    (id(signal), joint + port)
                    for port, signal in ports.items()
                    if (id(signal) in child.driven) == drivers
                ]
        for key, name in wishes:
            if key in visible and key not in self.signals:
                self.signals[key] = self._new(name)

    def processes(self) -> list[tuple[str, Process]]:
        return [(self._new(self._inside(path[-1], each.name)), each) for path, each in self._scope.processes]

    def _new(self, name: str) -> str:
        try:
            IDENTIFIER.parse(name)
        except ValueError:
            name += "_"
        return unused(name, self._taken)

    def _inside(self, owner: Block, name: str) -> str:
        return self._prefixes.get(id(owner), "") + name

    def _outermost(self, path: Path, name: str, signal: Sig) -> str:
        for each in path:
            if argument := self._given(each).get(id(signal)):
                return self._inside(each, argument)
        return self._inside(path[-1], name)

    def _given(self, hardware: Block) -> dict[int, str]:
        if id(hardware) not in self._arguments:
            found = self._arguments[id(hardware)] = {}
            for name, value in arguments(hardware).items():
                for whole, signal in _signals_in(name, value):
                    found.setdefault(id(signal), whole)
        return self._arguments[id(hardware)]


def _numbered(names: list[str]) -> Iterator[str]:
    """Those that repeat count from 0."""
    totals, seen = Counter(names), Counter[str]()
    for name in names:
        yield f"{name}{'_' * name[-1].isdigit()}{seen[name]}" if totals[name] > 1 else name
        seen[name] += 1


def _signals_in(name: str, value: object) -> Iterator[tuple[str, Sig]]:
    if isinstance(value, SignalType):
        yield name, value
    elif isinstance(value, tuple | list) and value and not isinstance(value[0], int):
        for index, item in enumerate(value):
            yield from _signals_in(f"{name}{index}" if len(value) > 1 else name, item)
    elif isinstance(value, Mapping) or (is_dataclass(value) and hasattr(value, "__dict__")):
        for key, item in (value if isinstance(value, Mapping) else vars(value)).items():
            if isinstance(key, str):
                yield from _signals_in(key if isinstance(value, Context) else f"{name}_{key}", item)
