"""Cycle counts from simulating the Verilog; against the number of bins, where a core has that choice."""

from collections.abc import Sequence
from dataclasses import dataclass

from fftforge.errors import ToolError
from fftforge.flow.dse.studies.table import table_text
from fftforge.flow.tools import program
from fftforge.hdl.core import Core
from fftforge.hdl.spec import Mode
from fftforge.sim.benches.scenario import Scenario
from fftforge.sim.engines import open_simulator
from fftforge.sim.stimulus import noise

__all__ = ["Timing", "cycles_report", "measure_cycles"]

_MOST_ICARUS_CYCLES = 10_000  # Beyond this, Verilator wins back the seconds that it compiles for.


@dataclass(frozen=True)
class Timing:
    """With no pauses. `compute_cycles` lie between a frame's last beat in and its first beat out."""

    name: str
    mode: Mode
    compute_cycles: int
    cycles_per_transform: int


def measure_cycles(core: Core, *, inverse: bool = False) -> list[Timing]:
    """At the largest size. Each mode gets two frames back to back, whose results must equal the model's."""
    modes, scenario = _modes(core, inverse), Scenario(core)
    for mode in modes:
        scenario.send(mode, noise(core, mode, 2, scenario.rng))
        scenario.script.wait()
    engine = "icarus" if sum(map(core.cycle_limit, modes)) <= _MOST_ICARUS_CYCLES else "verilator"
    with open_simulator(engine, core, program) as simulate:
        trace = simulate(scenario.script)
    for mode, difference in scenario.differences(trace):
        raise ToolError(f"{core.spec.name}, {mode}: {difference}")

    timings = []
    for burst, row in scenario.first_rows(trace).items():
        last_in = trace.accepted_cycles[burst.first_beat + len(core.input_layout(burst.mode)) - 1]
        first, second = trace.delivered_cycles[[row, row + len(burst.rows) // 2]]
        timings.append(Timing(core.spec.name, burst.mode, int(first - last_in - 1), int(second - first)))
    return timings


def _modes(core: Core, inverse: bool) -> list[Mode]:
    """The default mode; or 1, 2, 3, 4, 6, 8, 12, ... bins, up to the most."""
    default = core.choose_mode(inverse=inverse)
    if default.bins is None:
        return [default]
    counts = {min(default.bins, (times << power) // 2) for times in (2, 3) for power in range(17)}
    return [core.choose_mode(inverse=inverse, bins=bins) for bins in sorted(counts)]


def cycles_report(timings: Sequence[Timing]) -> str:
    rows = [
        (f"{item.name}, {item.mode}", f"{item.compute_cycles:,}", f"{item.cycles_per_transform:,}")
        for item in timings
    ]
    return table_text([("", "last in to first out", "cycles/transform"), *rows])
