"""The checks and figures from a run's netlists: simulation, power, self-test, equivalence and scan test.

Each works on the files that the record lists when it is called.
"""

import shutil
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from fftforge.flow import tools
from fftforge.flow.dft.atpg.generation import generate_tests
from fftforge.flow.dft.atpg.output import REPLAYED_PATTERNS, replay, write_tests
from fftforge.flow.dft.equivalence import differences
from fftforge.flow.gatesim.circuit import Circuit
from fftforge.flow.gatesim.self_test import gate_self_test_failures
from fftforge.flow.harden.folder import FINAL
from fftforge.flow.power.analysis import areas
from fftforge.flow.power.cores import Measurement, affordable_modes, measure_core
from fftforge.flow.record import Record
from fftforge.flow.runtime.progress import Progress
from fftforge.flow.runtime.reuse import Check
from fftforge.hdl.core import Core
from fftforge.hdl.spec import Mode
from fftforge.hdl.top import memories
from fftforge.sim.benches.self_test import self_test_cycles

__all__ = ["check_final_netlist", "simulate_gates"]

_GATE_SIM = Check("gate_sim", "Gate simulation", "another effort, such as --set effort=fast")
_LAYOUT_SIM = Check("layout_sim", "Layout simulation", "a lower clock_mhz")
_BIST_SIM = Check("bist_sim", "Self-test simulation", "`fftforge bist`, or a lower clock_mhz")
_EQUIVALENCE = Check("equivalence", "Equivalence", "comparing the two netlists at that pin")
_SCAN_TEST = Check("scan_test", "Test patterns", "`fftforge atpg` on the netlist, or scan: false")
_CORNERS_AT_ONCE = 2

_Found = TypeVar("_Found")


def simulate_gates(record: Record, core: Core, progress: Progress, shortest_period_ns: float | None) -> None:
    """Before layout only the function is judged, so a netlist that misses the clock runs at one it meets."""
    clock_mhz = min(record.config["clock_mhz"], 1000 / (shortest_period_ns or 1e-3))
    circuit = Circuit.of(record)
    modes = affordable_modes(core, circuit.hierarchy.cell_count)
    if record.depth == "harden" and len(modes) < len(core.modes()):
        modes = []  # The routed netlist is measured in any case, and the layout need not wait.
    _simulate(_GATE_SIM, record, core, circuit, progress, clock_mhz, modes)


def check_final_netlist(record: Record, core: Core | None, progress: Progress) -> None:
    """`core` is None for other people's Verilog."""
    circuit = Circuit.of(record)
    if core and circuit.routed:
        modes = affordable_modes(core, circuit.hierarchy.cell_count)
        _simulate(_LAYOUT_SIM, record, core, circuit, progress, record.config["clock_mhz"], modes)
    if core and core.spec.bist:
        _run_self_test(record, core, circuit, progress)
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


def _corners(record: Record, typical: Circuit) -> dict[str, Circuit]:
    """The circuit at each corner, the typical one first. Before layout the others would show nothing new."""
    names = [kind.removeprefix("sdf_") for kind in record.files if kind.startswith("sdf_") and typical.routed]
    others = {name: Circuit.of(record, name) for name in names if record.file(f"sdf_{name}") != typical.sdf}
    return {"the typical corner": typical} | others


def _at_each_corner(record: Record, typical: Circuit, work: Callable[[Circuit], _Found]) -> dict[str, _Found]:
    """Threads will do, since the time goes into the simulator's own process."""
    corners = _corners(record, typical)
    with ThreadPoolExecutor(_CORNERS_AT_ONCE) as pool:
        return dict(zip(corners, pool.map(work, corners.values()), strict=True))


def _inputs(record: Record, typical: Circuit) -> list[object]:
    files = dict.fromkeys(path for circuit in _corners(record, typical).values() for path in circuit.files)
    return [*files, record.config.get("clock"), record.tools["pdk"], tools.versions("sta", "iverilog")]


def _extent(circuit: Circuit) -> str:
    design = circuit.hierarchy
    inside = f", with those of {len(design.nets)} blocks" if design.nets else ""
    return f"{design.cell_count:,} cells{inside}, {'routed' if circuit.routed else 'before layout'}"


def _simulate(
    check: Check,
    record: Record,
    core: Core,
    circuit: Circuit,
    progress: Progress,
    simulated_mhz: float,
    modes: Sequence[Mode],
) -> None:
    clock_mhz, known = record.config["clock_mhz"], core.modes()

    def measure(timed: Circuit) -> Measurement:
        wanted = modes if timed is circuit else ()
        return measure_core(core, timed, clock_mhz, wanted, simulated_mhz=simulated_mhz)

    def simulate() -> dict[str, Any]:
        (_, found), *others = _at_each_corner(record, circuit, measure).items()
        if failures := [f"at {corner}: {failure}" for corner, other in others for failure in other.failures]:
            return {"failures": failures}
        figures = [mode.as_dict() for mode in found.modes]
        return {"failures": found.failures, "modes": figures, "area": areas(circuit)}

    inputs = [*_inputs(record, circuit), core.spec, clock_mhz, simulated_mhz, modes]
    result = check.run(record, progress, inputs, simulate)
    rough = " and ".join(dict.fromkeys(map(str, (known[0], known[-1]))))
    corners = "each corner" if circuit.routed else "the typical corner"
    record.methods[check.name] = (
        f"{_extent(circuit)}; {rough} with pauses and a reset, at {corners}; "
        f"noise in {len(modes)} of {len(known)} modes, at the typical corner"
    )
    record.area = result.get("area")
    _take_power(record, circuit, result.get("modes", []))


def _run_self_test(record: Record, core: Core, circuit: Circuit, progress: Progress) -> None:
    clock_mhz, tested = record.config["clock_mhz"], memories(core)
    if not circuit.routed:
        clock_mhz = min(clock_mhz, record.metrics["fmax_mhz"] or clock_mhz)
    _BIST_SIM.run(
        record,
        progress,
        [*_inputs(record, circuit), core.spec, clock_mhz],
        lambda: {"failures": gate_self_test_failures(core, circuit, clock_mhz)},
    )
    bits = sum(memory.depth * memory.width for memory in tested)
    record.methods[_BIST_SIM.name] = (
        f"{_extent(circuit)}; all {self_test_cycles(tested):,} cycles of March C- on "
        f"{bits:,} bits, at {clock_mhz:g} MHz and the typical corner"
    )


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


def _coverage_method(circuit: Circuit, summary: dict[str, Any], is_self_tested: bool) -> str:
    method, design = f"stuck-at faults, {'routed' if circuit.routed else 'before layout'}", circuit.hierarchy
    if credited := summary["classes"]["self_tested"]:
        method += (
            f"; {credited:,} on the blocks' data paths count as caught by the self-test, "
            f"and without them it is {summary['scan_only_coverage']:.5g}"
        )
    if blocks := [design.blocks[instance.module] for instance in design.nets]:
        flops, latches = (
            sum(len(each.netlist.of_kind(kind)) for each in blocks) for kind in ("flop", "latch")
        )
        method += (
            f"; not counted, and {'left to the self-test' if is_self_tested else 'not tested'}: the "
            f"{sum(each.cell_count for each in blocks):,} cells in {len(blocks)} blocks, "
            f"of which {flops:,} are flip-flops and {latches:,} latches"
        )
    return method


def _make_tests(record: Record, circuit: Circuit, progress: Progress) -> None:
    steps, is_self_tested = record.steps_folder, record.checks.get(_BIST_SIM.name) == "passed"

    def generate() -> dict[str, Any]:
        tests = generate_tests(
            circuit.netlist, circuit.clock, self_tested=circuit.hierarchy.nets if is_self_tested else ()
        )
        files = write_tests(tests, steps / _SCAN_TEST.name)
        sample = tests.program.sample(REPLAYED_PATTERNS)
        found = _at_each_corner(record, circuit, lambda at: replay(sample, at.delays, routed=at.routed))
        failures = [f"at {corner}: {failure}" for corner, some in found.items() for failure in some]
        names = {kind: str(path.relative_to(steps)) for kind, path in files.items()}
        return {"failures": failures, "files": names, "summary": tests.as_dict()}

    result = _SCAN_TEST.run(record, progress, [*_inputs(record, circuit), is_self_tested], generate)
    if result["failures"]:
        return  # Patterns that a good chip fails cover nothing.
    record.scan = result["summary"]
    record.metrics |= {name: result["summary"][name] for name in ("test_coverage", "fault_coverage")}
    record.methods["test_coverage"] = _coverage_method(circuit, result["summary"], is_self_tested)
    record.methods[_SCAN_TEST.name] = (
        f"the test of the chains and up to {REPLAYED_PATTERNS} patterns of each shape, without the macros, "
        f"at {'each corner' if circuit.routed else 'the typical corner'}"
    )
    for kind, name in result["files"].items():
        record.files[kind] = f"{FINAL}/{Path(name).name}"
        shutil.copyfile(steps / name, record.path.parent / record.files[kind])
