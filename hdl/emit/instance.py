"""A core as one block of a larger design: it simulates in MyHDL, and converts to a module instance."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from myhdl import SignalType, block, instance

from fftforge.errors import InputError
from fftforge.hdl.core import Core
from fftforge.hdl.modules import walk
from fftforge.hdl.myhdl_internals import elaborate
from fftforge.hdl.signals import Block, Sig, bit
from fftforge.hdl.top import core_block, port_list

__all__ = ["core_instance"]


@dataclass(frozen=True, eq=False)
class _Connections:
    """Becomes text only during the user's conversion, when the signals have their names."""

    pins: Mapping[str, Sig]

    def __str__(self) -> str:
        return ", ".join(f".{pin}({signal})" for pin, signal in self.pins.items())


@block
def core_instance(core: Core, signals: Mapping[str, Sig]) -> Block:
    _check(core, signals)
    made = _instance(core, _Connections(signals))
    for port in port_list(core):
        signal = made.sigdict[port.name] = signals[port.name]
        signal._markUsed()
        if port.direction == "output":
            signal.driven = "wire"
        else:
            signal.read = True
    return made


@block
def _instance(core: Core, connections: _Connections) -> Block:
    module, cell = core.spec.name, bit()

    # Built only once a simulation starts, so that the converter never meets the signals inside.
    @instance
    def simulate() -> Iterator[Any]:
        cell.next = bool(module)  # Only a signal that is used gets a name, which the instance borrows.
        blocks = walk(elaborate(lambda: core_block(core, connections.pins)))
        yield tuple(part for each in blocks for part in each.subs if not hasattr(part, "subs"))

    cell.driven, cell.read = "wire", True
    return simulate


_instance.verilog_code = "$module ${cell}_core ($connections);"


def _check(core: Core, signals: Mapping[str, Sig]) -> None:
    widths = {port.name: port.width for port in port_list(core)}
    for name in signals:
        if name not in widths:
            raise InputError(f"{name}: {core.spec.name} has no such port; it has {', '.join(widths)}")
    for name, width in widths.items():
        signal = signals.get(name)
        if not isinstance(signal, SignalType) or len(signal) != width or (signal.min or 0) < 0:
            raise InputError(f"{name}: {core.spec.name} needs an unsigned Signal of width {width} here")
