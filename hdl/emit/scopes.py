"""Cutting an elaborated design at its marks into scopes, each of which becomes a module."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fftforge.hdl.modules import Definition, arguments, submodule
from fftforge.hdl.myhdl_internals import Process
from fftforge.hdl.signals import Block, Sig

__all__ = ["Defined", "Path", "Scope", "Signals"]

Signals = dict[int, Sig]  # By id, since a signal has no hash.
Path = tuple[Block, ...]  # The blocks around a process, from the module's own inwards.


@dataclass(eq=False)
class Defined:
    """An instance of a Definition."""

    label: str
    definition: Definition
    pins: Mapping[str, Sig]
    used: Signals
    driven: Signals


class Scope:
    """`used` and `driven` take in the scopes below. `kind` is the module's name, if its block gives one."""

    def __init__(self, label: str, blocks: Sequence[Block]) -> None:
        self.label, self.blocks = label, blocks
        name = getattr(blocks[0].func, "module_name", None) if len(blocks) == 1 else None
        self.kind: str | None = name and name(**arguments(blocks[0]))
        self.processes: list[tuple[Path, Process]] = []
        self.children: list[Scope | Defined] = []
        for each in blocks:
            self._take((each,))

        self.own: Signals = {}
        self.driven: Signals = {}
        for _, process in self.processes:
            self.own |= _by_id(*process.signals.values())
            self._drives(_by_id(*(process.signals[n] for n in process.outputs if n in process.signals)))
        self.used = dict(self.own)
        for child in self.children:
            self.used |= child.used
            self._drives(child.driven)

    def crossing(self, ports: Signals) -> Iterator[tuple["Scope | Defined", Signals]]:
        """Each child, with the signals that are used both inside and outside it."""
        users = Counter(key for child in self.children for key in child.used)
        for child in self.children:
            yield (
                child,
                {
                    key: signal
                    for key, signal in child.used.items()
                    if users[key] > 1 or key in self.own or key in ports
                },
            )

    def _drives(self, signals: Signals) -> None:
        if any(key in self.driven for key in signals):
            raise AssertionError(f"a signal in {self.label} has two drivers")
        self.driven |= signals

    def _take(self, path: Path) -> None:
        if path[-1].func is submodule.func:
            given = arguments(path[-1])
            pins, driven = {**given["inputs"], **given["outputs"]}, _by_id(*given["outputs"].values())
            self.children.append(
                Defined(given["label"], given["definition"], pins, _by_id(*pins.values()), driven)
            )
            return
        labelled: dict[str, list[Block]] = {}
        for part in path[-1].subs:
            if hasattr(part, "label"):
                labelled.setdefault(part.label, []).append(part)
        for part in path[-1].subs:
            if not hasattr(part, "subs"):
                self.processes.append((path, Process(part)))
            elif hasattr(part, "label"):
                if part is labelled[part.label][0]:
                    self.children.append(Scope(part.label, labelled[part.label]))
            elif hasattr(part.func, "module_name"):
                self.children.append(Scope(part.func.__name__.lstrip("_"), [part]))
            else:
                self._take((*path, part))


def _by_id(*signals: Any) -> Signals:
    return {id(signal): signal for signal in signals}
