"""Running one transient analysis of a cell, and reading its waveforms. Units: ns, pF, V, pC and pJ."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fftforge import processes
from fftforge.errors import ToolError
from fftforge.pdk_config.characterize.circuit import Circuit

__all__ = ["SLEW_LEVELS", "SUPPLY", "Bench", "Change", "Trace"]

SLEW_LEVELS = (0.2, 0.8)
SUPPLY = "vdd"
_SUBSTEPS = 400
# The default charge tolerance is larger than any charge in a cell, which would leave the time step unchecked.
_OPTIONS = "method=gear chgtol=1e-16 reltol=1e-3 trtol=2.5 abstol=1e-10 vntol=1e-4 gmin=1e-15"


class Change(NamedTuple):
    """A linear ramp of an input towards `level`, which crosses half the supply at `time`."""

    time: float
    pin: str
    level: bool
    slew: float

    @property
    def ramp(self) -> float:
        return self.slew / (SLEW_LEVELS[1] - SLEW_LEVELS[0])


@dataclass(frozen=True)
class Trace:
    """Voltages as fractions of the supply, and the charge that each source has delivered."""

    time: NDArray[np.float64]
    levels: dict[str, NDArray[np.float64]]
    charges: dict[str, NDArray[np.float64]]

    def level(self, pin: str, time: float) -> float:
        return float(np.interp(time, self.time, self.levels[pin]))

    def charge(self, source: str, start: float, end: float) -> float:
        before, after = np.interp([start, end], self.time, self.charges[source])
        return float(after - before)

    def crossings(self, pin: str, level: float, start: float, end: float) -> list[float]:
        """When the pin passes `level`, in either direction, between these times."""
        first, last = np.searchsorted(self.time, [start, end])
        times, excess = self.time[first - 1 : last], self.levels[pin][first - 1 : last] - level
        found = []
        for before in np.flatnonzero((excess[:-1] < 0) != (excess[1:] < 0)):
            # Along a parabola: a chord across one time step would overstate a slew by several percent.
            near = slice(max(0, before - 1), max(3, before + 2))
            between = np.linspace(0, times[before + 1] - times[before], _SUBSTEPS)
            curve = np.polyval(np.polyfit(times[near] - times[before], excess[near], 2), between)
            found.append(float(times[before] + between[np.argmin(np.abs(curve))]))
        return found


@dataclass(frozen=True)
class Bench:
    """A cell with an ideal source on each input and a capacitor on each output."""

    ngspice: Path
    circuit: Circuit

    def run(self, changes: Sequence[Change], end: float, load: float, longest_step: float = 1.0) -> Trace:
        """Simulate from all inputs low. A change to the level that a pin already has does nothing."""
        circuit = self.circuit
        with tempfile.TemporaryDirectory() as scratch:
            work = Path(scratch)
            (work / ".spiceinit").write_text("set num_threads=1\n")
            (work / "cell.cir").write_text(self._deck(changes, end, load, longest_step))
            command = [str(self.ngspice), "-b", "-r", "cell.raw", "cell.cir"]
            done = processes.run(command, work)
            columns = _read_raw(work / "cell.raw")
        time = columns.get("time", np.zeros(0)) * 1e9
        if not len(time) or time[-1] < end * 0.9999:
            said = done.output[-800:]
            raise ToolError(f"ngspice did not finish {circuit.cell} at {circuit.corner.name}: {said}")
        levels = {pin: columns[f"v({pin.lower()})"] / circuit.corner.volts for pin in circuit.outputs}
        return Trace(
            time, levels, {name: columns[f"v(q_{name.lower()})"] for name in (SUPPLY, *circuit.inputs)}
        )

    def _deck(self, changes: Sequence[Change], end: float, load: float, longest_step: float) -> str:
        circuit, volts = self.circuit, self.circuit.corner.volts
        lines = [circuit.cell, circuit.netlist, f"V{SUPPLY} {SUPPLY} 0 {volts}"]
        for pin in circuit.inputs:
            lines.append(f"V{pin} {pin} 0 PWL(0 0")
            high = False
            for change in sorted(each for each in changes if each.pin == pin):
                if change.level != high:
                    lines.append(f"+ {change.time - change.ramp / 2:.5f}n {high * volts}")
                    high = change.level
                    lines.append(f"+ {change.time + change.ramp / 2:.5f}n {high * volts}")
            lines.append(f"+ {end:.5f}n {high * volts})")
        for name in (SUPPLY, *circuit.inputs):
            # The simulator integrates each source's current itself, exactly as it does the cell's.
            lines += [
                f"Fq_{name} q_{name} 0 V{name} 1",
                f"Cq_{name} q_{name} 0 1p",
                f"Rq_{name} q_{name} 0 1e15",
            ]
            lines += [f".ic v(q_{name})=0", f".save v(q_{name})"]
        for pin in circuit.outputs:
            lines += [f"Cload_{pin} {pin} 0 {load}p", f".save v({pin})"]
        lines += [f".temp {circuit.corner.celsius}", f".options {_OPTIONS}"]
        return "\n".join([*lines, f".tran {longest_step}n {end:.5f}n 0 {longest_step}n", ".end\n"])


def _read_raw(path: Path) -> dict[str, NDArray[np.float64]]:
    header, _, data = (path.read_bytes() if path.exists() else b"").partition(b"Binary:\n")
    if not data:
        return {}
    names = [line.split()[1] for line in header.decode().rpartition("Variables:\n")[2].splitlines()]
    return dict(zip(names, np.frombuffer(data, np.float64).reshape(-1, len(names)).T, strict=True))
