"""Taking one contender through synthesis, timing and activity-based power."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fftforge.errors import ToolError
from fftforge.flow import tools
from fftforge.flow.bench.contender import Contender
from fftforge.flow.bench.drive import BENCH, RESET_CYCLES, Alignment, align, samples, write_bench
from fftforge.flow.gates.circuit import Circuit
from fftforge.flow.harden import synth
from fftforge.flow.layout.design import verilog_design
from fftforge.flow.pdk import find_pdk
from fftforge.flow.power.analysis import analyse, significant
from fftforge.flow.power.benches import bench_activity
from fftforge.sim.simulators import run_tool

__all__ = ["CLOCK_MHZ", "Score", "measure"]

CLOCK_MHZ = 50.0
_SQNR_SAMPLES, _POWER_CYCLES = 1 << 14, 512
_SQNR_SPREAD_DB = 1.0  # Between the long run on the source and the short one on the netlist.


@dataclass(frozen=True)
class Score:
    name: str
    family: str
    size: int
    sqnr_db: float
    gain: float
    latency_cycles: int
    cell_area_um2: float
    fmax_mhz: float
    power_mw: float
    energy_per_transform_nj: float
    power_groups_mw: dict[str, float]
    timing_library: str
    settings: dict[str, Any]


def _transform_in(printed: str, count: int, contender: Contender, what: str) -> Alignment:
    if found := align(printed, samples(count), contender.size):
        return found
    raise ToolError(
        f"{contender.name}: the output of its {what} is no {contender.size}-point FFT of the input. "
        "Check the ports, and that it takes its first sample in the first cycle after reset"
    )


def _source_sqnr(contender: Contender, folder: Path) -> float:
    count = _SQNR_SAMPLES + 3 * contender.size
    bench = write_bench(contender, samples(count), CLOCK_MHZ, folder / "long.v")
    run_tool(
        [tools.program("iverilog"), "-g2012", "-s", BENCH, "-o", "long", bench, *contender.verilog], folder
    )
    return _transform_in(
        run_tool([tools.program("vvp"), "-n", "long"], folder), count, contender, "source"
    ).sqnr_db


def measure(contender: Contender, runs: Path) -> Score:
    """At the typical corner. A core that misses the clock, or whose netlist computes no FFT, is an error."""
    overrides = {
        "name": contender.name,
        "clock_mhz": CLOCK_MHZ,
        "librelane": {"STA_CORNERS": [find_pdk().typical]},
    }
    record = synth(verilog_design(contender.verilog, contender.top, contender.clock, overrides), runs)
    if record.status != "passed":
        raise ToolError(f"{contender.name}: {'; '.join(record.failures)}")
    circuit, size = Circuit.of(record), contender.size
    # Measuring starts once every register of a core with up to 1.25 frames of latency holds live data.
    warm_up, cycles = size + size // 4 + 64, max(size, _POWER_CYCLES)
    count = warm_up + cycles + 1
    with tempfile.TemporaryDirectory(prefix="fftforge-") as scratch:
        sqnr = contender.sqnr_db or _source_sqnr(contender, Path(scratch))
        bench = write_bench(contender, samples(count), CLOCK_MHZ, Path(scratch, "bench.v"))
        activity, printed = bench_activity(circuit, [bench], BENCH, RESET_CYCLES + warm_up - 1, cycles)
    netlist = _transform_in(printed, count, contender, "netlist")
    if abs(netlist.sqnr_db - sqnr) > _SQNR_SPREAD_DB:
        raise ToolError(
            f"{contender.name}: its netlist gives {netlist.sqnr_db:.1f} dB, and its source {sqnr:.1f}"
        )
    (power,) = analyse(circuit, [activity], CLOCK_MHZ)
    return Score(
        name=contender.name,
        family=contender.family,
        size=size,
        sqnr_db=round(sqnr, 2),
        gain=netlist.gain,
        latency_cycles=netlist.latency_cycles,
        cell_area_um2=record.metrics["cell_area_um2"],
        fmax_mhz=record.metrics["fmax_mhz"],
        power_mw=power.total_mw,
        energy_per_transform_nj=significant(power.total_mw * size / CLOCK_MHZ),
        power_groups_mw=power.groups_mw,
        timing_library=record.tools["timing_library"],
        settings=dict(contender.settings),
    )
