"""The power of one of our cores in each run-time mode, from simulations that the model checks."""

import tempfile
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from fftforge.flow.gatesim.circuit import Circuit
from fftforge.flow.gatesim.core_sim import CoreSimulation
from fftforge.flow.power.analysis import Power, analyse, significant
from fftforge.hdl.core import Core
from fftforge.hdl.spec import Mode
from fftforge.sim.stimulus import SIGMA

__all__ = ["Measurement", "ModePower", "affordable_modes", "measure_core"]

# A mode's work is the cells times the beats of a frame, and so many beats more for its power analysis.
_ANALYSIS_BEATS = 400
_MOST_WORK = 3.6e9  # About five minutes' worth.


@dataclass(frozen=True)
class ModePower:
    """A transform is one frame, with all of the mode's streams."""

    mode: Mode
    power: Power
    cycles_per_transform: float
    energy_per_transform_nj: float | None

    def as_dict(self) -> dict[str, Any]:
        return {
            "name": str(self.mode),
            **self.power.as_dict(),
            "mode": asdict(self.mode),
            "cycles_per_transform": self.cycles_per_transform,
            "energy_per_transform_nj": self.energy_per_transform_nj,
        }


@dataclass(frozen=True)
class Measurement:
    """`failures` says how the netlist departs from the model. If it does, there are no `modes`."""

    failures: list[str]
    modes: list[ModePower]


def affordable_modes(core: Core, cells: int) -> list[Mode]:
    """All the modes, unless that is too much work for so many cells.

    Then the first, and for as long as the work allows, the shortest of those with the most new settings.
    """
    modes = core.modes()
    work = {mode: cells * (len(core.input_layout(mode)) + _ANALYSIS_BEATS) for mode in modes}
    chosen, left = [modes[0]], _MOST_WORK - work[modes[0]]
    while others := [mode for mode in modes if mode not in chosen and work[mode] <= left]:
        seen = {setting for mode in chosen for setting in asdict(mode).items()}
        chosen.append(min(others, key=lambda mode: (len(seen & asdict(mode).items()), work[mode])))
        left -= work[chosen[-1]]
    return [mode for mode in modes if mode in chosen]


def measure_core(
    core: Core,
    circuit: Circuit,
    clock_mhz: float,
    modes: Sequence[Mode] | None = None,
    *,
    simulated_mhz: float | None = None,
    sigma: float = SIGMA,
) -> Measurement:
    """Check the netlist, and measure `modes`, by default all, on noise of this level.

    A netlist too slow for `clock_mhz` can be simulated at `simulated_mhz` instead.
    """
    modes = core.modes() if modes is None else modes
    with tempfile.TemporaryDirectory(prefix="fftforge-") as folder:
        simulation = CoreSimulation(core, circuit, Path(folder), simulated_mhz or clock_mhz)
        if failures := simulation.rough():
            return Measurement(failures, [])
        activities, frames = [], []
        for mode in modes:
            steady = simulation.steady(mode, sigma)
            if not steady.activity:
                return Measurement(steady.failures, [])
            activities.append(steady.activity)
            frames.append(steady.activity.cycles / steady.frames)
    powers = analyse(circuit, activities, clock_mhz) if modes else []
    return Measurement(
        [],
        [
            ModePower(
                mode, power, cycles, power.total_mw and significant(power.total_mw * cycles / clock_mhz)
            )
            for mode, power, cycles in zip(modes, powers, frames, strict=True)
        ],
    )
