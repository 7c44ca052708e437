"""A core's netlist under the same bench as its Verilog, judged by the bit-true model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fftforge.flow.gatesim.circuit import Circuit
from fftforge.flow.gatesim.timed import Activity
from fftforge.hdl.core import Core
from fftforge.hdl.spec import Mode
from fftforge.hdl.top import port_list
from fftforge.sim.benches.bench import bench_verilog
from fftforge.sim.benches.scenario import Scenario
from fftforge.sim.benches.script import Script, Trace
from fftforge.sim.benches.simulators import CompiledBench
from fftforge.sim.frames import Frames
from fftforge.sim.stimulus import SIGMA, corner_cases, noise

__all__ = ["CoreSimulation", "Steady"]

_MEASURED_BEATS = 128  # At least, in whole frames.


@dataclass(frozen=True, eq=False)
class Steady:
    """`activity` covers `frames` frames. It is None if there are `failures`."""

    failures: list[str]
    frames: int
    activity: Activity | None


class CoreSimulation:
    """Works in `folder`. Test inputs are held at 0."""

    def __init__(self, core: Core, circuit: Circuit, folder: Path, clock_mhz: float) -> None:
        self.core, netlist = core, circuit.netlist
        bench = f"{core.spec.name}_tb"
        self._timed = circuit.timed(folder, counted=f"{bench}.s_valid & {bench}.s_ready")
        known = {port.name for port in port_list(core)}
        idle = [
            name for name, port in netlist.ports.items() if port.direction == "input" and name not in known
        ]
        (folder / "bench.v").write_text(bench_verilog(Script(core), 1000 / clock_mhz, idle))
        command = self._timed.compile([folder / "bench.v", *circuit.models], bench)
        self._bench = CompiledBench(core, folder, command)
        self._filling = 2

    def __call__(self, script: Script, marks: Sequence[int] = ()) -> Trace:
        self._timed.mark(marks)
        trace = self._bench(script)
        return replace(trace, errors=[*self._timed.violations()[:1], *trace.errors])

    def rough(self) -> list[str]:
        """What goes wrong with corner cases, pauses, a change of mode and a reset in mid-frame."""
        core, scenario = self.core, Scenario(self.core)
        first, last = core.modes()[0], core.modes()[-1]
        cases = corner_cases(core, first, scenario.rng)
        scenario.script.pause(0.15, 0.15)
        scenario.send(last, noise(core, last, 1, scenario.rng), max(1, len(core.input_layout(last)) // 3))
        scenario.send(first, Frames(cases.re[:3:2], cases.im[:3:2]))
        scenario.send(last, noise(core, last, 1, scenario.rng))
        scenario.script.wait()
        return _failures(scenario, self(scenario.script))

    def steady(self, mode: Mode, sigma: float = SIGMA) -> Steady:
        """Noise, as fast as the core takes it. Activity counts once results flow, while input still does."""
        core, beats = self.core, len(self.core.input_layout(mode))
        frames = -(-_MEASURED_BEATS // max(beats, mode.size // core.input_lanes))
        while True:
            scenario = Scenario(core)
            scenario.send(mode, noise(core, mode, self._filling + frames + 1, scenario.rng, sigma))
            _quieten(scenario.script, mode)
            scenario.script.wait()
            trace = self(scenario.script, [self._filling * beats, (self._filling + frames) * beats])
            if failures := _failures(scenario, trace):
                return Steady(failures, frames, None)
            needed = int(np.searchsorted(trace.accepted_cycles[::beats], trace.delivered_cycles[0]))
            if needed <= self._filling:
                return Steady([], frames, self._timed.activity())
            self._filling = needed


def _failures(scenario: Scenario, trace: Trace) -> list[str]:
    return list(dict.fromkeys(f"{mode}: {difference}" for mode, difference in scenario.differences(trace)))


def _quieten(script: Script, mode: Mode) -> None:
    """Hold still the inputs that the script fills with noise to show that they are ignored."""
    rows, layout = script.commands[-1][1], script.core.input_layout(mode)
    rows[:, script.data_width :] = rows[0, script.data_width :]
    used = np.repeat(layout >= 0, 2 * script.core.spec.data_width, axis=1)
    rows[:, : script.data_width] &= np.tile(used, (len(rows) // len(layout), 1))
