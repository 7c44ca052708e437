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
from fftforge.flow.dse.bench.contender import WIDTH, Contender
from fftforge.flow.dse.bench.drive import run_netlist, run_source
from fftforge.flow.dse.bench.job import CLOCK_MHZ, judge_output, stimulus
from fftforge.flow.dse.sweep.point import toolchain
from fftforge.flow.gatesim.circuit import Circuit
from fftforge.flow.harden.design import VerilogDesign, verilog_design
from fftforge.flow.harden.run import synth
from fftforge.flow.power.analysis import analyse, significant
from fftforge.flow.runtime.staleness import code_digest
from fftforge.flow.tools.cache import tell
from fftforge.flow.tools.pdk import find_pdk

__all__ = ["Score", "measure"]

_POWER_CYCLES = 512
_SETTLING_CYCLES = 16
_TIMING_CHECKS = ("setup", "pulse_width")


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
    latency_cycles: int | None = None
    cell_area_um2: float | None = None
    fmax_mhz: float | None = None
    power_mw: float | None = None
    energy_per_transform_nj: float | None = None
    power_groups_mw: dict[str, float] | None = None


def measure(contender: Contender, runs: Path) -> Score:
    """At the typical corner. A score is kept in `runs`, and stands until the core or the method changes."""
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
    values = stimulus(contender.size)
    output = run_source(contender, values)
    verdict = judge_output(output, contender.size)
    score.failures, score.latency_cycles = verdict.failures, verdict.latency_cycles
    score.sqnr_db = verdict.sqnr_db and round(verdict.sqnr_db, 2)
    if score.failures or verdict.latency_cycles is None:
        return

    record = synth(design, runs)
    is_slow = any(record.checks[check] == "failed" for check in _TIMING_CHECKS)
    if not (record.passed or is_slow):
        raise ToolError("; ".join(record.failures))
    score.cell_area_um2, score.fmax_mhz = record.metrics["cell_area_um2"], record.metrics["fmax_mhz"]
    circuit = Circuit.of(record)
    score.failures = _port_faults(contender, circuit)
    if is_slow:
        score.failures.append(f"it misses {CLOCK_MHZ:g} MHz. {record.failures[0]}")
    if score.failures:
        return

    tell(f"{contender.name}: measuring power")
    warm_up = verdict.latency_cycles + _SETTLING_CYCLES
    count = warm_up + max(contender.size, _POWER_CYCLES) + 1
    from_netlist, activity = run_netlist(contender, circuit, values[:count], warm_up)
    if not np.array_equal(from_netlist[verdict.latency_cycles :], output[verdict.latency_cycles : count]):
        score.failures.append(
            "its netlist gives other results than its Verilog. Does it need initial values?"
        )
        return
    (power,) = analyse(circuit, [activity], CLOCK_MHZ)
    score.power_mw, score.power_groups_mw = power.total_mw, power.groups_mw
    score.energy_per_transform_nj = power.total_mw and significant(
        power.total_mw * contender.size / CLOCK_MHZ
    )


def _port_faults(contender: Contender, circuit: Circuit) -> list[str]:
    return [
        f"its port {name} has {width} bits, not {2 * WIDTH // len(names)}"
        for names in (contender.inputs, contender.outputs)
        for name in names
        if (width := len(circuit.netlist.ports[name].nets)) != 2 * WIDTH // len(names)
    ]
