"""Scan insertion. docs/dft.md describes what is added, and why."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

from fftforge.errors import InputError
from fftforge.flow.dft.chains import ENABLE, MODE, RESET, SCAN_IN, SCAN_OUT, looped_latches
from fftforge.flow.netlist.functions import BUFFER, INVERTER
from fftforge.flow.netlist.library import CellType, Library
from fftforge.flow.netlist.model import Cell, Netlist, Pin, Port
from fftforge.pdk_config import TECHNOLOGY
from fftforge.pdk_config.technology import Cell as Role

__all__ = ["ScanReport", "insert_scan"]

_CELLS, _SUPPLIES = TECHNOLOGY.cells, TECHNOLOGY.supplies
_, _DATA, _SCAN_DATA, _SCAN_ENABLE = _CELLS.scan_flip_flop.inputs
_GATE_CLOCK, _GATE_ENABLE, _GATE_TEST = _CELLS.scan_clock_gates[1].inputs
_CHAIN_LENGTH, _MOST_CHAINS = 150, 32
_NETS_PER_OBSERVER = 12
_FANOUT = 24
_WRITE_STROBE = re.compile(r"(csb|web)\d*")


@dataclass(frozen=True)
class ScanReport:
    """`chains` has each chain's length. `added_flops` observe logic that no other flip-flop does."""

    chains: list[int]
    added_flops: int
    added_area_um2: float
    ports: list[str]


def insert_scan(netlist: Netlist, clock: str = "clk", chains: int | None = None) -> ScanReport:
    """Change `netlist` in place. By default a chain has up to 150 flip-flops, until there are 32 chains."""
    if taken := [name for name in (ENABLE, SCAN_IN, SCAN_OUT, MODE, RESET) if name in netlist.ports]:
        raise InputError(f"{netlist.top} already has a port named {taken[0]}")
    if scanned := [cell for cell in netlist.cells if _SCAN_ENABLE in cell.inputs and cell.kind == "flop"]:
        raise InputError(f"{netlist.top} already has scan flip-flops, such as {scanned[0].name}")
    if netlist.port_bits("inout").keys() - set(_SUPPLIES.pins):
        raise InputError(f"{netlist.top} has an inout port, which scan does not support")
    ports, flops, area = set(netlist.ports), len(netlist.of_kind("flop")), _area(netlist)
    lengths = _Insertion(netlist, clock).run(chains)
    added = [name for name in netlist.ports if name not in ports]
    return ScanReport(lengths, sum(lengths) - flops, round(_area(netlist) - area, 1), added)


def _area(netlist: Netlist) -> float:
    return sum(cell.type.area for cell in netlist.cells if cell.type)


def _scan_type(plain: CellType, library: Library) -> CellType | None:
    """The flip-flop with the same pins and those for scan: as strong if there is one, or else a weak one."""
    pins = {*plain.inputs, *plain.outputs, _SCAN_DATA, _SCAN_ENABLE}
    sizes = {
        name.rpartition("_")[2]: each
        for name, each in library.items()
        if {*each.inputs, *each.outputs} == pins
    }
    return next((sizes[size] for size in (plain.name.rpartition("_")[2], "2", "1") if size in sizes), None)


class _Insertion:
    def __init__(self, netlist: Netlist, clock: str) -> None:
        self.netlist, self.clock, self.drivers = netlist, netlist.input_net(clock), netlist.drivers()
        self._names = {cell.name for cell in netlist.cells}
        self._numbers = count()
        self._test_clocks: dict[tuple[int, int], int] = {}
        self._scan_types: dict[CellType, CellType | None] = {}
        powered = next((cell.pins for cell in netlist.cells if _SUPPLIES.power in cell.pins), {})
        self._supplies = {pin: net for pin, net in powered.items() if pin in _SUPPLIES.pins}

    def run(self, chains: int | None) -> list[int]:
        netlist, looped = self.netlist, looped_latches(self.netlist)
        hidden = self._latch_enables() + self._control_clocks() + self._control_resets()
        for cell in netlist.of_kind("gate"):
            self._open_while_shifting(cell)
        self._bypass([*netlist.of_kind("macro"), *looped])
        hidden = list(dict.fromkeys(hidden))
        self._observe(hidden, -(-len(hidden) // _NETS_PER_OBSERVER), self.clock)
        lengths = self._stitch(chains)
        readers = netlist.readers()
        for name in (ENABLE, MODE, RESET):
            if name in netlist.ports:
                self._buffer(self._input(name), readers[self._input(name)])
        return lengths

    def _type(self, role: Role) -> CellType:
        if role.name not in self.netlist.library:
            raise InputError(f"scan needs the cell {role.name}, which the timing library lacks")
        return self.netlist.library[role.name]

    def _add(self, role: Role, *inputs: int, prefix: str = "scan_") -> int:
        """Add a cell, and return the net that it drives."""
        kind = role.name.removeprefix(TECHNOLOGY.cell_prefix)
        while (name := f"{prefix}{kind}_{next(self._numbers)}") in self._names:
            pass
        net = self.netlist.new_net(f"scan_net_{next(self._numbers)}")
        pins = dict(zip(role.inputs, inputs, strict=True)) | {role.output: net} | self._supplies
        self.netlist.cells.append(cell := Cell(name, role.name, self._type(role), pins))
        self.drivers[net] = cell, role.output
        return net

    def _input(self, name: str) -> int:
        if name not in self.netlist.ports:
            self.netlist.ports[name] = Port("input", [self.netlist.new_net(name)])
        return self.netlist.ports[name].nets[0]

    def _in_test(self, normal: int, test: int) -> int:
        return self._add(_CELLS.multiplexer, normal, test, self._input(MODE))

    def _clock_source(self, net: int) -> tuple[int, int]:
        """What drives a net through buffers and inverters, and the net's level while that is high."""
        level = 1
        for _ in self.netlist.cells:
            cell, pin = self.drivers.get(net, (None, ""))
            if not (cell and cell.type and cell.kind == "logic" and len(cell.inputs) == 1):
                break
            assert cell.type.tables[pin] in (BUFFER, INVERTER)
            net, level = cell.pins[cell.inputs[0]], level ^ (cell.type.tables[pin] == INVERTER)
        return net, level

    def _gate_before(self, net: int) -> Cell | None:
        cell, _ = self.drivers.get(self._clock_source(net)[0], (None, ""))
        return cell if cell and cell.kind == "gate" else None

    def _latch_enables(self) -> list[int]:
        """The enables of the gates that clock only latches. A gate's flip-flops would show its enable."""

        def gates(kind: str) -> dict[Cell, None]:
            found: dict[Cell, None] = {}
            for cell in self.netlist.of_kind(kind):
                assert cell.type
                gate = self._gate_before(cell.pins[cell.type.clock_pin])
                while gate and gate not in found:
                    found[gate] = None
                    gate = self._gate_before(gate.pins[_GATE_CLOCK])
            return found

        shown = gates("flop")
        return [gate.pins[_GATE_ENABLE] for gate in gates("latch") if gate not in shown]

    def _control_clocks(self) -> list[int]:
        """In test, everything runs from the clock's rising edge. Returns the logic that this cuts off."""
        cut = []
        for cell in self.netlist.of_kind("flop", "latch", "gate"):
            assert cell.type
            pin, level = cell.type.clock_pin, 1 if cell.kind == "gate" else cell.type.clock_level
            net = cell.pins[pin]
            source, high = self._clock_source(net)
            if high == level and (source == self.clock or self._gate_before(net)):
                continue
            if (net, level) not in self._test_clocks:
                test = self.clock if level else self._add(_CELLS.inverter, self.clock)
                self._test_clocks[net, level] = self._in_test(net, test)
                cut.append(net)
            cell.pins[pin] = self._test_clocks[net, level]
        clocked = {self.clock} | {
            cell.pins[pin] for cell in self.netlist.cells for pin in cell.outputs if cell.kind == "gate"
        }
        for cell in self.netlist.in_order(self.netlist.of_kind("logic")):
            if any(cell.pins[pin] in clocked for pin in cell.inputs):
                clocked.update(cell.pins[pin] for pin in cell.outputs)
        return [net for net in cut if net not in clocked]  # A flip-flop cannot sample its own clock.

    def _control_resets(self) -> list[int]:
        """In test, the resets, which are active low, come from a pin. Returns the nets that this cuts off."""
        replaced: dict[tuple[int, bool], int] = {}
        for cell in self.netlist.of_kind("flop", "latch"):
            assert cell.type
            for at, pin in enumerate(cell.type.reset_pins):
                # One pin cannot both set and clear, and a latch must keep what shifting left in it.
                key = net, is_tested = cell.pins[pin], at == 0 and cell.kind == "flop"
                if key not in replaced and is_tested:
                    replaced[key] = self._in_test(net, self._add(_CELLS.inverter, self._input(RESET)))
                elif key not in replaced:
                    replaced[key] = self._add(_CELLS.or_gate, net, self._input(MODE))
                cell.pins[pin] = replaced[key]
        return [net for net, _ in replaced]

    def _open_while_shifting(self, gate: Cell) -> None:
        if _GATE_TEST in gate.pins:
            gate.pins[_GATE_TEST] = self._add(_CELLS.or_gate, gate.pins[_GATE_TEST], self._input(ENABLE))
        else:
            sizes = _CELLS.scan_clock_gates
            gate.type = self._type(sizes[1 if gate.module == _CELLS.clock_gates[1].name else max(sizes)])
            gate.module, gate.pins[_GATE_TEST] = gate.type.name, self._input(ENABLE)

    def _observe(self, nets: Sequence[int], flops: int, clock: int) -> list[int]:
        """Add flip-flops that each take the parity of some of `nets`. Returns their outputs."""
        outputs = []
        for number in range(flops):
            terms = list(nets[number::flops]) or [self._input(ENABLE)]
            while len(terms) > 1:
                terms = [*terms[2:], self._add(_CELLS.xor_gate, terms[0], terms[1])]
            outputs.append(self._add(_CELLS.flip_flop, clock, terms[0]))
        return outputs

    def _bypass(self, cells: list[Cell]) -> None:
        """In test, flip-flops stand in for these cells and watch their inputs. RAMs are not selected."""
        if not cells:
            return
        clock = self._add(_CELLS.scan_clock_gates[1], self.clock, self._input(MODE), self._input(ENABLE))
        clocks = {self.clock, *self._test_clocks.values()}
        for cell in cells:
            inputs = dict.fromkeys(cell.pins[pin] for pin in cell.inputs)
            data = [
                net
                for net in inputs
                if self._clock_source(net)[0] not in clocks and not self._gate_before(net)
            ]
            stand_ins = self._observe(data, max(len(cell.outputs), 1), clock)
            for pin, stand_in in zip(cell.outputs, stand_ins, strict=False):
                shown, cell.pins[pin] = (
                    cell.pins[pin],
                    self.netlist.new_net(f"scan_net_{next(self._numbers)}"),
                )
                mux = self.drivers.pop(self._in_test(cell.pins[pin], stand_in))[0]
                mux.pins[_CELLS.multiplexer.output] = shown
                self.drivers |= {shown: (mux, _CELLS.multiplexer.output), cell.pins[pin]: (cell, pin)}
            for pin in filter(_WRITE_STROBE.fullmatch, cell.inputs):
                cell.pins[pin] = self._add(_CELLS.or_gate, cell.pins[pin], self._input(MODE))
        self._buffer(clock, self.netlist.readers()[clock])

    def _make_scannable(self, flop: Cell, previous: int) -> int:
        """Returns the flip-flop's output."""
        assert flop.type
        plain, output = flop.type, _CELLS.flip_flop.output
        if not flop.outputs:
            flop.pins[output] = self.netlist.new_net(f"scan_net_{next(self._numbers)}")
        if plain not in self._scan_types:
            self._scan_types[plain] = _scan_type(plain, self.netlist.library)
        scannable = self._scan_types[plain]
        if not scannable and (enables := set(plain.inputs) - {plain.clock_pin, _DATA, *plain.reset_pins}):
            enable = flop.pins.pop(*enables)
            flop.pins[_DATA] = self._add(_CELLS.multiplexer, flop.pins[output], flop.pins[_DATA], enable)
            scannable = self._type(_CELLS.scan_flip_flop)
        if scannable:
            flop.type, flop.module = scannable, scannable.name
            flop.pins |= {_SCAN_DATA: previous, _SCAN_ENABLE: self._input(ENABLE)}
        else:
            flop.pins[_DATA] = self._add(_CELLS.multiplexer, flop.pins[_DATA], previous, self._input(ENABLE))
        return flop.pins[flop.outputs[0]]

    def _stitch(self, chains: int | None) -> list[int]:
        netlist = self.netlist

        def by_name(flop: Cell) -> list[str]:
            """Neighbouring bits of one block are likely to be placed together."""
            name = netlist.names[flop.pins[flop.outputs[0]]] if flop.outputs else ""
            return [part.zfill(9) if part.isdigit() else part for part in re.split(r"(\d+)", name)]

        flops = sorted(netlist.of_kind("flop"), key=by_name)
        if not flops:
            raise InputError(f"{netlist.top} has no flip-flop to scan")
        if chains is None:
            chains = min(-(-len(flops) // _CHAIN_LENGTH), _MOST_CHAINS)
        if not 1 <= chains <= len(flops):
            raise InputError(
                f"chains: must be from 1 to {len(flops)}, the number of flip-flops, not {chains}"
            )
        self._input(ENABLE)
        span = (chains - 1, 0) if chains > 1 else None
        starts = netlist.ports[SCAN_IN] = Port("input", [0] * chains, span)
        starts.nets = [netlist.new_net(name) for name in starts.bit_names(SCAN_IN)]
        ends = netlist.ports[SCAN_OUT] = Port("output", [], span)
        lengths = []
        for number, net in enumerate(starts.nets):
            members = flops[number * len(flops) // chains : (number + 1) * len(flops) // chains]
            for flop in members:
                net = self._make_scannable(flop, net)
            ends.nets.append(self._add(_CELLS.buffers[1], net))
            lengths.append(len(members))
        return lengths

    def _buffer(self, net: int, readers: list[Pin]) -> None:
        """These buffers make timing before layout fair. The floorplan step removes them by name."""
        while len(readers) > _FANOUT:
            groups, readers = [readers[at : at + _FANOUT] for at in range(0, len(readers), _FANOUT)], []
            for group in groups:
                branch = self._add(_CELLS.buffers[4], net, prefix="fanout_estimate_")
                readers.append((self.drivers[branch][0], _CELLS.buffers[4].inputs[0]))
                for cell, pin in group:
                    cell.pins[pin] = branch
