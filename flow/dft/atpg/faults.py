"""The stuck-at faults of a netlist, and those that can be classed without looking for a pattern."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Literal, NamedTuple, get_args

from fftforge.errors import InputError
from fftforge.flow.dft.atpg.frames import Unconstrained
from fftforge.flow.dft.chains import MODE, SHIFTING, looped_latches
from fftforge.flow.netlist.functions import reduced
from fftforge.flow.netlist.influence import can_show
from fftforge.flow.netlist.model import Cell, Netlist, Pin
from fftforge.flow.netlist.symbolic import Symbolic, logic_table

__all__ = ["CLASSES", "Fault", "FaultClass", "FaultList"]

# docs/dft.md says what each means.
FaultClass = Literal[
    "detected",
    "tied",
    "unused",
    "redundant",
    "excluded",
    "blocked",
    "aborted",
    "untried",
    "self_tested",
    "unsampled",
]
CLASSES: tuple[FaultClass, ...] = get_args(FaultClass)


class Fault(NamedTuple):
    cell: Cell
    pin: str
    stuck: int

    def __str__(self) -> str:
        return f"{self.cell.name}/{self.pin} stuck at {self.stuck}"


class FaultList:
    """`classes` has every fault. `targets` are those that patterns must be found for.

    Those in `on_clocks` stop or freeze a clock. Only a simulation of whole cycles can tell what that does.
    """

    def __init__(self, netlist: Netlist, clock: str, free: Unconstrained) -> None:
        self.classes: dict[Fault, FaultClass] = {}
        self.targets: list[Fault] = []
        self.on_clocks: list[Fault] = []
        plain, testing = Symbolic(netlist, {}), Symbolic(netlist, {MODE: 1})
        _refuse_unknowns(netlist, testing, clock)
        shifting, alive = Symbolic(netlist, SHIFTING), free.graph.cone(free.observed)
        clocked, before_gate = _clock_paths(netlist, shifting)
        for cell in netlist.cells:
            for pin in (*cell.inputs, *cell.outputs) if cell.outputs or not cell.type else ():
                net, behind = cell.pins[pin], clocked.get((cell, pin), [])
                for stuck in (0, 1):
                    fault = Fault(cell, pin, stuck)
                    found: FaultClass = "untried"
                    if not cell.type:
                        found = "excluded"
                    elif plain.nets[net] == stuck:
                        found = "tied"
                    elif not any(node in alive for node, _ in free.sites[cell, pin]):
                        found = "unused"
                    elif any(storage.kind == "flop" for storage in behind):
                        found = "blocked"
                        self.on_clocks.append(fault)
                    elif testing.nets[net] <= 1 < plain.nets[net]:
                        found = "blocked"  # Undoing the test mode would let in values that are not known.
                    elif behind:
                        is_high = stuck != shifting.graph.uninverted(shifting.nets[net])[1]
                        if not is_high or (cell, pin) in before_gate:
                            found = "blocked"
                            self.on_clocks.append(fault)
                    self.classes[fault] = found
                    if found == "untried":
                        self.targets.append(fault)


def _clock_paths(netlist: Netlist, shifting: Symbolic) -> tuple[Mapping[Pin, list[Cell]], set[Pin]]:
    """For each pin that carries the test clock, the storage behind it; and the pins before a gate."""
    drivers, behind, before_gate = netlist.drivers(), defaultdict(list), set()
    for storage in netlist.of_kind("flop", "latch"):
        assert storage.type
        cell, pin, is_gated = storage, storage.type.clock_pin, False
        while True:
            path = [(cell, pin), *([drivers[net]] if (net := cell.pins[pin]) in drivers else [])]
            for each in path:
                behind[each].append(storage)
            if is_gated:
                before_gate.update(path)
            if len(path) == 1:
                break
            cell, output = path[1]
            nodes = [shifting.nets[cell.pins[each]] for each in cell.inputs]
            numbered = [node if node <= 1 else at + 2 for at, node in enumerate(nodes)]
            _, used = reduced(logic_table(cell, output), numbered)
            pin, is_gated = cell.inputs[used[0] - 2], is_gated or cell.kind == "gate"
    return behind, before_gate


def _refuse_unknowns(netlist: Netlist, testing: Symbolic, clock: str) -> None:
    """Patterns would fail on a good chip if they depended on a macro, or used the clock as data."""
    looped, shifting = set(looped_latches(netlist)), Symbolic(netlist, SHIFTING)
    seen = [testing.nets[net] for net in netlist.port_bits("output").values()]
    for cell in netlist.of_kind("flop", "latch", "gate"):
        if cell not in looped:
            seen.append(testing.function(cell, "next"))
        if cell.kind == "latch" and shifting.function(cell, "clock") != shifting.variable("", clock):
            raise InputError(f"{netlist.top}: the latch {cell.name} does not open while the chains shift")
    unknown = {testing.variable("", clock): f"the clock {clock} is used as data"}
    unknown |= {testing.variable(cell.name): f"the latch {cell.name} is not bypassed" for cell in looped}
    for cell in netlist.of_kind("macro"):
        unknown |= {testing.variable(cell.name, pin): f"{cell.name} is not bypassed" for pin in cell.outputs}
    # Tuning may merge a bypass into the logic after it, which then still reads the macro, to no effect.
    for node in sorted(testing.graph.cone(seen) & unknown.keys()):
        if can_show(testing.graph, node, seen):
            raise InputError(f"{netlist.top}: {unknown[node]}, so a test's results cannot be predicted")
