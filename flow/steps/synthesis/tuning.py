"""Takes a mapped module through the tuner."""

from collections import Counter, defaultdict
from pathlib import Path

from fftforge.flow.steps.synthesis.yosys_json import Bit, Netlist
from fftforge.flow.tuner.run import END, KEPT, PORT, PORT_SHARE, START, Gate, Problem, Tuner
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["FANOUT_BUFFER", "tune"]

FANOUT_BUFFER = "fanout_estimate_"
_CELLS = TECHNOLOGY.cells
_WIDEST_KEPT_TREE = 60
_MACRO_SHARE = 0.5  # Of the period, until a macro's outputs are taken to be ready.


def _problem(netlist: Netlist, tuner: Tuner) -> tuple[Problem, dict[Bit, int], dict[int, str]]:
    """With the number of each net, and the name of the cell that each gate is."""
    problem, names = Problem(), {}
    numbers = defaultdict[Bit, int](problem.net)
    kinds = {name: tuner.library.get(cell["type"]) for name, cell in netlist.cells.items()}
    clocks = {
        netlist.cells[name]["connections"][kind.clock_pin][0]
        for name, kind in kinds.items()
        if kind and kind.stores
    }

    def is_quiet(bit: Bit) -> bool:
        return isinstance(bit, str) or bit in clocks

    def add_edge(bits: list[Bit], is_start: bool, share: float, end: str) -> None:
        for bit in bits:
            if is_start and not is_quiet(bit):
                problem.gates.append(Gate(START, (problem.source(share * tuner.period_ns), numbers[bit])))
            elif not is_start and isinstance(bit, int):
                problem.gates.append(Gate(KEPT if bit in clocks else end, (numbers[bit],)))

    for port in netlist.ports.values():
        add_edge(port["bits"], port["direction"] == "input", PORT_SHARE, PORT)
    add_edge(sorted(clocks, key=str), False, 0, KEPT)
    for name, kind in kinds.items():
        cell = netlist.cells[name]
        pins = cell["connections"]
        if kind and all(pins.get(pin) for pin in (*kind.inputs, *kind.outputs)):
            inputs, outputs = ([pins[pin][0] for pin in side] for side in (kind.inputs, kind.outputs))
            if kind.stores or (name.startswith(("$", FANOUT_BUFFER)) and not any(map(is_quiet, inputs))):
                nets = [problem.source() if is_quiet(bit) else numbers[bit] for bit in inputs]
                names[len(problem.gates)] = name
                problem.gates.append(Gate(kind.name, [*nets, *(numbers[bit] for bit in outputs)]))
                continue
        for pin, bits in pins.items():
            is_output = cell.get("port_directions", {}).get(pin) == "output"
            add_edge(bits, is_output, PORT_SHARE if kind else _MACRO_SHARE, KEPT if kind else END)
    return problem, numbers, names


def tune(netlist: Netlist, tuner: Tuner, folder: Path) -> None:
    """Registers keep their names and nets. Clocks, macros and cells that were asked for stay as they are."""
    problem, numbers, names = _problem(netlist, tuner)
    if not names:
        return
    bits = defaultdict[int, Bit](netlist.net, {number: bit for bit, number in numbers.items()})
    given = {origin: netlist.cells.pop(name) for origin, name in names.items()}
    for gate in tuner.tune(problem, folder):
        if not (kind := tuner.library.get(gate.kind)):
            continue
        pins = {
            pin: given[gate.origin]["connections"][pin] if net in problem.arrivals else [bits[net]]
            for pin, net in zip((*kind.inputs, *kind.outputs), gate.nets, strict=True)
        }
        if kind.stores:
            netlist.cells[names[gate.origin]] = given[gate.origin] | {"type": kind.name, "connections": pins}
        else:
            netlist.add(
                kind.name, *({pin: pins[pin] for pin in side} for side in (kind.inputs, kind.outputs))
            )
    _mark_wide_trees(netlist)


def _mark_wide_trees(netlist: Netlist) -> None:
    """A tree that reaches far must follow the placement, which builds it again."""
    kinds = {cell.name: cell for cell in (*_CELLS.buffers.values(), *_CELLS.clock_buffers.values())}
    buffers = {
        cell["connections"][kind.output][0]: (name, cell["connections"][kind.inputs[0]][0])
        for name, cell in netlist.cells.items()
        if name.startswith("$") and (kind := kinds.get(cell["type"]))
    }

    def root(net: Bit) -> Bit:
        return root(buffers[net][1]) if net in buffers else net

    loads = Counter[Bit]()
    for net, readers in netlist.readers().items():
        loads[root(net)] += len(readers)
    for net, (name, _) in buffers.items():
        if loads[root(net)] > _WIDEST_KEPT_TREE:
            netlist.cells[f"{FANOUT_BUFFER}{netlist.net()}"] = netlist.cells.pop(name)
