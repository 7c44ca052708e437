"""The checks and figures that come from a run's netlists: simulation, power, equivalence and scan test.

Each works on the files that the record lists when it is called.
"""

import shutil
from dataclasses import replace
from pathlib import Path
from typing import Any

from fftforge.flow import tools
from fftforge.flow.dft.atpg import generate_tests
from fftforge.flow.dft.equivalence import differences
from fftforge.flow.dft.output import REPLAYED_PATTERNS, replay, write_tests
from fftforge.flow.gates.circuit import Circuit
from fftforge.flow.layout.folder import FINAL
from fftforge.flow.layout.progress import Progress
from fftforge.flow.layout.reuse import Check
from fftforge.flow.power.analysis import areas
from fftforge.flow.power.cores import measure_core
from fftforge.flow.record import Record
from fftforge.hdl.core import Core

__all__ = ["check_final_netlist", "simulate_gates"]

_SIMULATION = ("hdl", "sim", "flow.gates", "flow.power")
_DFT = ("flow.gates", "flow.dft")
_GATE_SIM = Check(
    "gate_sim", "Gate simulation", "another effort, such as librelane.FFTFORGE_EFFORT=fast", _SIMULATION
)
_LAYOUT_SIM = Check("layout_sim", "Layout simulation", "a lower clock_mhz", _SIMULATION)
_EQUIVALENCE = Check("equivalence", "Equivalence", "comparing the two netlists at that pin", _DFT)
_SCAN_TEST = Check("scan_test", "Test patterns", "`fftforge atpg` on the netlist, or scan: false", _DFT)


def simulate_gates(record: Record, core: Core, progress: Progress, shortest_period_ns: float | None) -> None:
    """Before layout only the function is judged, so a netlist that misses the clock runs at one it meets."""
    clock_mhz = min(record.config["clock_mhz"], 1000 / (shortest_period_ns or 1e-3))
    _simulate(_GATE_SIM, record, core, progress, clock_mhz)


def check_final_netlist(record: Record, core: Core | None, progress: Progress) -> None:
    """`core` is None for other people's Verilog."""
    circuit = Circuit.of(record)
    if core and circuit.routed:
        _simulate(_LAYOUT_SIM, record, core, progress, record.config["clock_mhz"])
    if circuit.routed or record.config["scan"]:
        original = replace(circuit, path=record.file("synth_netlist"))
        _EQUIVALENCE.run(
            record,
            progress,
            (original.path, circuit.path, record.tools["pdk"]),
            lambda: {"failures": differences(original.netlist, circuit.netlist)},
        )
    if record.config["scan"]:
        _make_tests(record, circuit, progress)


def _corners(record: Record) -> dict[str, Circuit]:
    """The circuit at each corner, the typical one first. Before layout the others would show nothing new."""
    typical = Circuit.of(record)
    names = [kind.removeprefix("sdf_") for kind in record.files if kind.startswith("sdf_") and typical.routed]
    others = {name: Circuit.of(record, name) for name in names if record.file(f"sdf_{name}") != typical.sdf}
    return {"the typical corner": typical} | others


def _inputs(record: Record) -> list[object]:
    files = dict.fromkeys(path for circuit in _corners(record).values() for path in circuit.files)
    return [*files, record.config.get("clock"), record.tools["pdk"], tools.versions("sta", "iverilog")]


def _simulate(check: Check, record: Record, core: Core, progress: Progress, simulated_mhz: float) -> None:
    circuit, clock_mhz = Circuit.of(record), record.config["clock_mhz"]

    def simulate() -> dict[str, Any]:
        for corner, other in list(_corners(record).items())[1:]:
            if failures := measure_core(core, other, clock_mhz, modes=()).failures:
                return {"failures": [f"at {corner}: {failure}" for failure in failures]}
        found = measure_core(core, circuit, clock_mhz, simulated_mhz=simulated_mhz)
        modes = [mode.as_dict() for mode in found.modes]
        return {"failures": found.failures, "modes": modes, "area": areas(circuit)}

    inputs = [*_inputs(record), core.spec, clock_mhz, simulated_mhz]
    result = check.run(record, progress, inputs, simulate)
    record.area = result.get("area")
    _take_power(record, circuit, result.get("modes", []))


def _take_power(record: Record, circuit: Circuit, modes: list[dict[str, Any]]) -> None:
    """The figures of the netlist that was simulated last take the place of any others."""
    record.power, first = modes, modes[0] if modes else {}
    record.metrics |= {
        "power_mw": first.get("total_mw"),
        "energy_per_transform_nj": first.get("energy_per_transform_nj"),
        "power_annotated": first.get("annotated"),
    }
    record.methods.pop("power_mw", None)
    if macros := first.get("unmeasured_macros"):
        record.metrics["power_without_macros_mw"] = first["cells_mw"]
        record.methods["power_mw"] = f"there is no power model of {', '.join(macros)}"
    elif modes:
        wires = "routed, with extracted wires" if circuit.routed else "before layout, with estimated wires"
        record.methods["power_mw"] = f"simulated activity on noise; {wires}, at the typical corner"


def _make_tests(record: Record, circuit: Circuit, progress: Progress) -> None:
    steps = record.path.parent / "steps"

    def generate() -> dict[str, Any]:
        tests = generate_tests(circuit.netlist, circuit.clock)
        files = write_tests(tests, steps / _SCAN_TEST.name)
        sample = tests.program.sample(REPLAYED_PATTERNS)
        failures = [
            f"at {corner}: {failure}"
            for corner, timed in _corners(record).items()
            for failure in replay(sample, timed.delays, routed=timed.routed)
        ]
        names = {kind: str(path.relative_to(steps)) for kind, path in files.items()}
        return {"failures": failures, "files": names, "summary": tests.as_dict()}

    result = _SCAN_TEST.run(record, progress, _inputs(record), generate)
    if result["failures"]:
        return  # Patterns that a good chip fails cover nothing.
    record.scan = result["summary"]
    record.metrics |= {name: result["summary"][name] for name in ("test_coverage", "fault_coverage")}
    record.methods["test_coverage"] = f"stuck-at faults, {'routed' if circuit.routed else 'before layout'}"
    for kind, name in result["files"].items():
        record.files[kind] = f"{FINAL}/{Path(name).name}"
        shutil.copyfile(steps / name, record.path.parent / record.files[kind])
