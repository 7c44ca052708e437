"""The faults between a bypassed macro and the logic that scan tests. Only a memory's self-test shows them."""

from collections.abc import Iterator

from fftforge.flow.dft.atpg.faults import Fault
from fftforge.flow.dft.chains import MODE
from fftforge.flow.netlist.model import Cell, Netlist
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["MemoryPaths"]

_MULTIPLEXERS = TECHNOLOGY.cells.multiplexer.name.rstrip("0123456789")  # Of any strength.
_NORMAL, _, _SELECT = TECHNOLOGY.cells.multiplexer.inputs


def _is_buffer(cell: Cell) -> bool:
    """Or an inverter."""
    return cell.kind == "logic" and len(cell.inputs) == len(cell.outputs) == 1


def _faults(cell: Cell, *pins: str) -> list[Fault]:
    return [Fault(cell, pin, stuck) for pin in pins for stuck in (0, 1)]


class MemoryPaths:
    def __init__(self, netlist: Netlist) -> None:
        self._netlist, self._drivers, self._readers = netlist, netlist.drivers(), netlist.readers()

    def hidden(self) -> set[Fault]:
        """Those behind a macro's output, up to the multiplexer that shuts it out in a test."""
        macros = self._netlist.of_kind("macro")
        return {fault for cell in macros for pin in cell.outputs for fault in self._after(cell.pins[pin])}

    def _buffers_before(self, net: int) -> Iterator[Cell]:
        while net in self._drivers and _is_buffer(cell := self._drivers[net][0]):
            yield cell
            net = cell.pins[cell.inputs[0]]

    def _is_bypass(self, cell: Cell) -> bool:
        if not cell.module.startswith(_MULTIPLEXERS) or MODE not in self._netlist.ports:
            return False
        nets = [
            cell.pins[_SELECT],
            *(each.pins[each.inputs[0]] for each in self._buffers_before(cell.pins[_SELECT])),
        ]
        return nets[-1] == self._netlist.ports[MODE].nets[0]

    def _after(self, net: int) -> Iterator[Fault]:
        for cell, pin in self._readers[net]:
            if _is_buffer(cell):
                if behind := list(self._after(cell.pins[cell.outputs[0]])):
                    yield from (*_faults(cell, pin, *cell.outputs), *behind)
            elif pin == _NORMAL and cell.outputs and self._is_bypass(cell):
                yield from (*_faults(cell, pin), Fault(cell, _SELECT, 1))
