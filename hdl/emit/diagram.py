"""How data flows between a core's main modules."""

from collections.abc import Iterator

from fftforge.hdl.core import Core
from fftforge.hdl.emit.behaviour import is_signed
from fftforge.hdl.emit.names import Names
from fftforge.hdl.emit.scopes import Defined, Scope, Signals
from fftforge.hdl.myhdl_internals import elaborate
from fftforge.hdl.top import core_block, port_list, port_signals

__all__ = ["data_paths"]

_CONTAINERS = ("fft", "core", "ends")  # Modules that hold the main ones.

_Part = tuple[
    str | None, set[int], set[int]
]  # A module's name, or None for loose logic; its inputs; its outputs.


def data_paths(core: Core) -> list[tuple[str, str]]:
    """Each module or port that passes words to another, and that other."""
    signals = port_signals(core)

    def words(found: Signals) -> set[int]:
        return {key for key, each in found.items() if is_signed(each) or len(each) >= narrowest}

    def parts_of(scope: Scope, path: tuple[str, ...]) -> Iterator[_Part]:
        for _, process in scope.processes:
            outputs = {id(each): each for name, each in process.signals.items() if name in process.outputs}
            yield None, words({id(each): each for each in process.inputs}), words(outputs)
        for child, label in Names(scope, {}).instances.items():
            if label in _CONTAINERS and not isinstance(child, Defined):
                yield from parts_of(child, (*path, label))
            elif label != "bist":
                yield ".".join((*path, label)), words(child.used) - child.driven.keys(), words(child.driven)

    narrowest = min(8, 2 * core.spec.data_width)
    parts = list(parts_of(Scope("", [elaborate(lambda: core_block(core, signals))]), ()))
    for port in (port for port in port_list(core) if "dat" in port.name):
        own = {id(signals[port.name])}
        parts.append((port.name, set(), own) if port.direction == "input" else (port.name, own, set()))
    paths = []
    for source, _, reached in (part for part in parts if part[0]):
        while (
            more := {key for name, taken, given in parts if not name and taken & reached for key in given}
            - reached
        ):
            reached = reached | more
        paths += [
            (str(source), name) for name, taken, _ in parts if name not in (None, source) and taken & reached
        ]
    return [(source, str(name)) for source, name in paths]
