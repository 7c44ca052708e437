"""Taking one contender through simulation, synthesis, timing and activity-based power."""

import contextlib
import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from fftforge.errors import ToolError
from fftforge.files import write_text
from fftforge.flow import tools
from fftforge.flow.dse.bench.contender import Contender
from fftforge.flow.dse.bench.drive import run_netlist, run_source
from fftforge.flow.dse.bench.job import CLOCK_MHZ, judge_output, stimulus
from fftforge.flow.dse.bench.speed import is_slow, speeds, synthesised
from fftforge.flow.dse.sweep.point import toolchain
from fftforge.flow.gatesim.circuit import Circuit
from fftforge.flow.harden.design import VerilogDesign, verilog_design
from fftforge.flow.power.analysis import analyse, significant
from fftforge.flow.staleness import code_digest
from fftforge.flow.tools.cache import tell
from fftforge.flow.tools.pdk import find_pdk

__all__ = ["Score", "measure"]

_POWER_CYCLES = 512
_SETTLING_CYCLES = 16


@dataclass
class Score:
    """A contender with `failures` did not do the job, and is not ranked. What was not measured is None."""

    name: str
    family: str
    size: int
    settings: dict[str, Any]
    timing_library: str
    failures: list[str] = field(default_factory=list)
    sqnr_db: float | None = None
    sfdr_db: float | None = None
    latency_cycles: int | None = None
    cell_area_um2: float | None = None
    fmax_mhz: float | None = None
    power_mw: float | None = None
    energy_per_transform_nj: float | None = None
    power_groups_mw: dict[str, float] | None = None
    msps_per_mm2: float | None = None
    speeds: list[dict[str, float]] = field(default_factory=list)


def measure(contender: Contender, runs: Path) -> Score:
    """A score is kept in `runs`, and stands until the core or the method changes."""
    pdk = find_pdk()
    overrides = {"name": contender.name, "clock_mhz": CLOCK_MHZ, "librelane": {"STA_CORNERS": [pdk.typical]}}
    design = verilog_design(contender.verilog, contender.top, contender.clock, overrides)
    key, path = _key(contender, design), runs / "scores" / f"{contender.name}.json"
    with contextlib.suppress(OSError, ValueError, LookupError, TypeError):
        return Score(**json.loads(path.read_text(encoding="utf-8"))[key])
    score = Score(contender.name, contender.family, contender.size, contender.settings, pdk.timing_library)
    try:
        _fill(score, contender, design, runs / "synth")
    except ToolError as error:
        score.failures.append(str(error))  # Not kept: the tool may do better next time.
    else:
        write_text(path, json.dumps({key: asdict(score)}, indent=2) + "\n")
    return score


def _key(contender: Contender, design: VerilogDesign) -> str:
    files = map(Path.read_bytes, (*design.files, *design.included_files()))
    return tools.digest(repr(contender), toolchain("synth"), code_digest(__name__), *files)


def _fill(score: Score, contender: Contender, design: VerilogDesign, runs: Path) -> None:
    """Measures as far as the first failure."""
    tell(f"{contender.name}: simulating the Verilog")
    parallel, values = contender.parallel, stimulus(contender.size, contender.parallel)
    output = run_source(contender, values)
    verdict = judge_output(output, contender.size, parallel)
    score.failures, score.latency_cycles = verdict.failures, verdict.latency_cycles
    score.sqnr_db, score.sfdr_db = (db and round(db, 2) for db in (verdict.sqnr_db, verdict.sfdr_db))
    if score.failures or verdict.latency_cycles is None:
        return

    record = synthesised(design, runs)
    score.cell_area_um2, score.fmax_mhz = record.metrics["cell_area_um2"], record.metrics["fmax_mhz"]
    circuit = Circuit.of(record)
    score.failures = _port_faults(contender, circuit)
    if is_slow(record):
        score.failures.append(f"it misses {CLOCK_MHZ:g} MHz. {record.failures[0]}")
    if score.failures:
        return

    tell(f"{contender.name}: measuring power")
    warm_up = verdict.latency_cycles + _SETTLING_CYCLES
    first, count = (
        verdict.latency_cycles * parallel,
        (warm_up + 1) * parallel + max(contender.size, _POWER_CYCLES),
    )
    from_netlist, activity = run_netlist(contender, circuit, values[:count], warm_up)
    if not np.array_equal(from_netlist[first:], output[first:count]):
        score.failures.append(
            "its netlist gives other results than its Verilog. Does it need initial values?"
        )
        return
    (power,) = analyse(circuit, [activity], CLOCK_MHZ)
    score.power_mw, score.power_groups_mw = power.total_mw, power.groups_mw
    score.energy_per_transform_nj = power.total_mw and significant(
        power.total_mw * contender.size / parallel / CLOCK_MHZ
    )

    tell(f"{contender.name}: finding its best clock")
    tried = speeds(contender, runs)
    best = max(tried, key=lambda speed: speed.msps_per_mm2)
    if contender.spec:
        fast = judge_output(run_source(contender.for_clock(best.clock_mhz), values), contender.size, parallel)
        if fast.sqnr_db != verdict.sqnr_db:
            score.failures.append(f"built for {best.clock_mhz:g} MHz, it gives other results")
    score.msps_per_mm2, score.speeds = round(best.msps_per_mm2), list(map(asdict, tried))


def _port_faults(contender: Contender, circuit: Circuit) -> list[str]:
    return [
        f"its port {name} has {width} bits, not {contender.beat_bits // len(names)}"
        for names in (contender.inputs, contender.outputs)
        for name in names
        if (width := len(circuit.netlist.ports[name].nets)) != contender.beat_bits // len(names)
    ]
