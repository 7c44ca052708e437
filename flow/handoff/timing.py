"""A core's latency and timing diagrams, from a simulation of its Verilog."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from fftforge.flow import tools
from fftforge.hdl.core import Core
from fftforge.hdl.ports import Port
from fftforge.hdl.top import port_list
from fftforge.sim.benches.scenario import Scenario
from fftforge.sim.benches.simulators import CompiledBench
from fftforge.sim.engines import open_simulator
from fftforge.sim.stimulus import noise
from fftforge.sim.verify import quickest_engine

__all__ = ["Timing", "simulate_timing"]

_COLUMNS = 96
_MOST_DIGITS = 8


@dataclass(frozen=True)
class Timing:
    """In the first mode, with no pauses. `diagrams` are text, by their titles."""

    latency_cycles: int
    cycles_per_transform: int
    diagrams: Mapping[str, str]


def simulate_timing(core: Core, verilog: str) -> Timing:
    scenario, mode = Scenario(core), core.modes()[0]
    scenario.send(mode, noise(core, mode, 3, scenario.rng))
    scenario.script.wait()
    scenario.script.pause(0.3, 0.3)
    scenario.send(mode, noise(core, mode, 1, scenario.rng))
    scenario.script.wait()
    scenario.script.idle(4)
    with open_simulator(quickest_engine(scenario), core, tools.program, verilog) as simulate:
        assert isinstance(simulate, CompiledBench)
        trace = simulate(scenario.script, ["+pins"])
        if differences := scenario.differences(trace):
            raise AssertionError(f"the Verilog of {core.spec.name} is wrong: {differences[0][1]}")
        cycles = (simulate.folder / "pins.hex").read_text().splitlines()
    taken, starts = trace.accepted_cycles, trace.delivered_cycles[:: len(core.output_layout(mode))]
    # A host is done with a beat only after its last word.
    lead = 1 if core.spec.has_streams else 9
    moments = {
        "A frame begins": taken[-len(core.input_layout(mode))] - lead,
        "Its results begin": starts[-1] - lead,
        "Its results end": None,
    }
    ports = port_list(core)
    diagrams = {title: _diagram(ports, cycles, first) for title, first in moments.items()}
    return Timing(int(starts[0] - taken[0]), int(starts[2] - starts[1]), diagrams)


def _diagram(ports: Sequence[Port], cycles: Sequence[str], first: int | None) -> str:
    """From cycle `first` on, or else up to the end."""
    shown = [at for at, port in enumerate(ports) if port.role != "test" and port.name != "clk"]
    cell = 2 + min(_MOST_DIGITS, max(2, *((ports[at].width + 3) // 4 for at in shown)))
    count, margin = _COLUMNS // cell, max(len(port.name) for port in ports) + 2
    first = len(cycles) - count - 3 if first is None else int(first)
    rows = [line.split() for line in cycles[max(0, first) :][:count]]
    lines = ["clk".ljust(margin) + ("/" + "\u203e" * (cell // 2 - 1) + "\\").ljust(cell, "_") * len(rows)]
    for at in shown:
        values = [row[at] for row in rows]
        draw = _level if ports[at].width == 1 else _word
        pairs = zip([values[0], *values], values, strict=False)
        lines.append(
            ports[at].name.ljust(margin) + "".join(draw(*pair, cell, not n) for n, pair in enumerate(pairs))
        )
    return "\n".join(line.rstrip() for line in lines)


def _level(before: str, now: str, cell: int, _is_first: bool) -> str:
    line = {"0": "_", "1": "\u203e"}.get(now, "x")
    return ({"01": "/", "10": "\\"}.get(before + now, line)).ljust(cell, line)


def _word(before: str, now: str, cell: int, is_first: bool) -> str:
    """A wide word shows its low digits."""
    return (f"|{now[2 - cell :]}" if is_first or now != before else "").ljust(cell)
