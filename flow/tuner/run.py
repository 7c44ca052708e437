"""Setting the engine its problem, and reading the netlist that it gives back."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from math import inf
from pathlib import Path

from fftforge.flow.netlist.library import CellType, load_library
from fftforge.flow.tools.compiler import compiled
from fftforge.flow.tuner.cells import CellTiming, load_timing
from fftforge.flow.tuner.forms import Gates, forms
from fftforge.pdk_config import TECHNOLOGY
from fftforge.processes import run_tool

__all__ = ["END", "KEPT", "PORT", "PORT_SHARE", "START", "Gate", "Problem", "Tuner"]

# Kinds of gate for what lies outside. A start has a source and its net; an end has only its net.
START, PORT, END, KEPT = "start", "port", "end", "kept"

_ENGINE = Path(__file__).with_name("engine")
_CELLS, _LOADS = TECHNOLOGY.cells, TECHNOLOGY.loads
PORT_SHARE, _UNCERTAINTY_NS, _DERATING = 0.2, 0.25, 1.05  # As in the constraints.
_SLEW_DELAY = 0.45  # As in the engine.
_MACRO_SHARE, _MACRO_PIN_PF = 0.55, 0.01
# For each sink: a usual wire, and once there is a placement, the vias beside the wire's length.
_WIRE_PF, _VIAS_PF = 0.0018, 0.0003


@dataclass(frozen=True)
class Gate:
    """`nets` are those of the inputs and then the outputs. `origin` is the given gate that this stands for.

    `slacks` may give the inputs' true slacks, to which the engine then moves its own.
    """

    kind: str
    nets: Sequence[int]
    place: tuple[float, float] = (0, 0)
    slacks: Sequence[float] = ()
    origin: int = -1


@dataclass
class Problem:
    """A gentle tuning wins no area back, and changes only what is late or near the slew limit."""

    net_count: int = 0
    placed: bool = False
    least_gain_um2: float = 0.02
    is_gentle: bool = False
    routed_wires_pf: dict[int, float] = field(default_factory=dict)
    gates: list[Gate] = field(default_factory=list)
    arrivals: dict[int, float] = field(default_factory=dict)

    def net(self) -> int:
        self.net_count += 1
        return self.net_count - 1

    def source(self, arrival_ns: float = 0.0) -> int:
        """A net for one pin, which no load slows: a clock or a constant."""
        self.arrivals[net := self.net()] = arrival_ns
        return net


class Tuner:
    """`liberty` holds the cells that it may use. With `scan`, flip-flops get a scan flip-flop's setup."""

    def __init__(self, liberty: Path, period_ns: float, *, scan: bool = False) -> None:
        self.library = {
            name: cell
            for name, cell in load_library(liberty).items()
            if cell.kind != "unsupported" and cell.inputs and cell.outputs
        }
        self.period_ns, self._scan = period_ns, scan
        self._timing, self._gates = load_timing(liberty), Gates(self.library)
        self._kinds = [*self.library, START, PORT, END, KEPT]
        self._numbers = {kind: number for number, kind in enumerate(self._kinds)}

    def tune(self, problem: Problem, folder: Path) -> list[Gate]:
        """Gates that give the same values at every register and end. New nets follow the given ones."""
        wire, per_sink = (_LOADS.slow_wire, _VIAS_PF) if problem.placed else (0, _WIRE_PF)
        rows: list[Iterable[float]]
        rows = [[self.period_ns, wire, per_sink, problem.least_gain_um2, +problem.is_gentle]]
        rows += self._library_rows()
        rows += [[problem.net_count, len(problem.arrivals)], *problem.arrivals.items(), [len(problem.gates)]]
        rows += [
            [self._numbers[gate.kind], *gate.nets, *gate.place, len(gate.slacks), *gate.slacks]
            for gate in problem.gates
        ]
        rows += [[len(problem.routed_wires_pf)], *problem.routed_wires_pf.items()]
        asked, result = folder / "tuner_problem.txt", folder / "tuner_result.txt"
        asked.write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))
        engine = compiled("tuner", sorted(_ENGINE.glob("*.[ch]")), "-std=gnu11", "-fno-math-errno", "-flto")
        print(run_tool([engine, asked.name, result.name], folder), flush=True)
        found = [line.split() for line in result.read_text().splitlines()]
        asked.unlink()
        result.unlink()
        return [
            Gate(self._kinds[int(kind)], list(map(int, nets)), (float(x), float(y)), origin=int(origin))
            for origin, x, y, kind, *nets in found
        ]

    def _library_rows(self) -> Iterator[Iterable[float]]:
        gates, numbers, arcs = self._gates, self._numbers, self._timing[_CELLS.input_driver.name].arcs
        yield [len(self._kinds)]
        for cell in self.library.values():
            yield from self._type_rows(cell)
        yield [0, 1, 1, 0, 0, 0, 0, 0, inf, inf, len(arcs)]
        yield from ([0, 0, cause, edge, *factors] for _, _, cause, edge, factors in arcs)
        for load, share in (
            (_LOADS.output, 1 - PORT_SHARE),
            (_MACRO_PIN_PF, _MACRO_SHARE),
            (_MACRO_PIN_PF, inf),
        ):
            yield [0, 1, 0, 0, 0, 0, 0, load, *[self._due(share * self.period_ns, 0)] * 2, 0]
        for kind in self._kinds:
            found = forms(self.library[kind], self.library, gates) if kind in self.library else []
            yield [len(found)]
            for form in found:
                yield [len(form), *(each for name, pins in form for each in (numbers[name], *pins))]
        buffers = [name for size in (1, 2, 4, 8) if (name := _CELLS.buffers[size].name) in numbers]
        for sizes in (gates.all(1, 0b01), buffers or gates.all(1, 0b10)):
            yield [numbers[name] for name in (*sizes, *sizes[-1:] * 3)[:4]]
        yield [numbers[name] for name in (gates.nand(2), gates.smallest(2, 0b0001), gates.nand(3))]

    def _type_rows(self, cell: CellType) -> Iterator[Iterable[float]]:
        timing, is_logic = self._timing[cell.name], cell.kind == "logic"
        table = cell.tables[cell.outputs[0]] if is_logic else 0
        is_smallest = is_logic and self._gates.smallest(len(cell.inputs), table) == cell.name
        yield [cell.area, len(cell.inputs), len(cell.outputs), +is_logic, +is_smallest]
        yield divmod(table, 1 << 32)[::-1]
        for pin in cell.inputs:
            yield [timing.loads[pin], *self._dues(cell, pin)]
        yield [len(timing.arcs)]
        for source, target, cause, edge, factors in timing.arcs:
            yield [cell.inputs.index(source), cell.outputs.index(target), cause, edge, *factors]

    def _dues(self, cell: CellType, pin: str) -> list[float]:
        time, setups = self.period_ns, self._timing[cell.name].setups.get(pin)
        if not setups:
            return [inf, inf]
        if cell.kind == "latch":
            time /= 2
        elif cell.kind == "gate":  # It is clocked before the registers behind it.
            _, most, delay, slope = _LOADS.drivers[_CELLS.clock_gates[4].name]
            time -= delay + most * slope + _LOADS.drivers[_CELLS.clock_buffers[8].name][2]
        elif self._scan and (scanned := self._timing.get(_CELLS.scan_flip_flop.name)):
            setups = scanned.setups[_CELLS.scan_flip_flop.inputs[1]]
        return [
            self._due(time, setup - _SLEW_DELAY * CellTiming.SETUP_SLEW) for setup in (setups[0], setups[-1])
        ]

    @staticmethod
    def _due(time: float, setup: float) -> float:
        return (time - _UNCERTAINTY_NS - setup) / _DERATING
