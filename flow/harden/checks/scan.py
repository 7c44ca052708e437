"""The test patterns of a run's last netlist, and what they and the self-test catch."""

import math
import shutil
from pathlib import Path
from typing import Any

import numpy as np

from fftforge.flow.dft.atpg.coverage import CONFIDENCE
from fftforge.flow.dft.atpg.fault_sim import Rows
from fftforge.flow.dft.atpg.generation import generate_tests
from fftforge.flow.dft.atpg.machine import Machine
from fftforge.flow.dft.atpg.output import REPLAYED_PATTERNS, replay, write_tests
from fftforge.flow.gatesim.circuit import Circuit
from fftforge.flow.harden.checks.corners import at_each_corner, timed_inputs
from fftforge.flow.harden.folder import FINAL
from fftforge.flow.netlist.model import Netlist
from fftforge.flow.record import Record
from fftforge.flow.runtime.advice import failure_text
from fftforge.flow.runtime.progress import Progress
from fftforge.flow.runtime.reuse import Check
from fftforge.hdl.core import Core
from fftforge.hdl.ports import reset_among
from fftforge.hdl.top import memories, port_list
from fftforge.sim.benches.self_test import self_test_cycles

__all__ = ["make_tests"]

_SCAN_TEST = Check("scan_test", "Test patterns", "`fftforge atpg` on the netlist, or scan: false")
_LEAST_COVERAGE = 0.98
_FIRST_LARGE_FAULTS = 20  # The rest may take hours, so they are tried only if the coverage needs them.


def make_tests(record: Record, core: Core | None, circuit: Circuit, progress: Progress) -> None:
    # The fault simulator has no model of a macro from elsewhere.
    is_self_tested = record.checks.get("bist_sim") == "passed" and not circuit.hierarchy.macros

    def generate() -> dict[str, Any]:
        flat = circuit.flat.netlist
        for most_large in (_FIRST_LARGE_FAULTS, math.inf):
            tests = generate_tests(circuit.netlist, circuit.clock, most_large=most_large)
            untried = tests.untried_share
            tests.add_blocks(flat, _self_test(core, flat) if core and is_self_tested else None)
            if not 0 < _LEAST_COVERAGE - tests.as_dict()["test_coverage"] <= untried:
                break
        files = write_tests(tests, record.steps_folder / _SCAN_TEST.name)
        sample = tests.program.sample(REPLAYED_PATTERNS)
        found = at_each_corner(
            record, circuit, lambda at: replay(sample, at.delays, routed=at.routed, shell=at.shell_text)
        )
        failures = [f"at {corner}: {failure}" for corner, some in found.items() for failure in some]
        names = {kind: str(path.relative_to(record.steps_folder)) for kind, path in files.items()}
        return {"failures": failures, "files": names, "summary": tests.as_dict()}

    result = _SCAN_TEST.run(record, progress, [*timed_inputs(record, circuit), is_self_tested], generate)
    if result["failures"]:
        return  # Patterns that a good chip fails cover nothing.
    record.methods[_SCAN_TEST.name] = (
        f"the test of the chains and up to {REPLAYED_PATTERNS} patterns of each shape, without the macros, "
        f"at {'the typical and the cold corners' if circuit.routed else 'the typical corner'}"
    )
    for kind, name in result["files"].items():
        record.files[kind] = f"{FINAL}/{Path(name).name}"
        shutil.copyfile(record.steps_folder / name, record.path.parent / record.files[kind])
    _judge_coverage(record, circuit, result["summary"], is_self_tested)


def _self_test(core: Core, flat: Netlist) -> tuple[Machine, Rows]:
    """A reset and the whole self-test, after which a tester reads its verdict."""
    machine = Machine(flat, "clk")
    columns = ["clk", *machine.inputs, *machine.outputs]
    cycles = np.zeros((self_test_cycles(memories(core)) + 6, len(columns)), np.uint8)
    reset, level = reset_among(port_list(core))
    cycles[:, 0] = cycles[1:, columns.index("bist_mode")] = 1
    cycles[:, columns.index(reset)] = (np.arange(len(cycles)) == 0) == level
    cycles[-1, [columns.index("bist_finish"), columns.index("bist_fail")]] = 1
    return machine, cycles


def _judge_coverage(record: Record, circuit: Circuit, summary: dict[str, Any], is_self_tested: bool) -> None:
    record.scan, design = summary, circuit.hierarchy
    record.metrics |= {name: summary[name] for name in ("test_coverage", "fault_coverage")}
    stage = "routed" if circuit.routed else "before layout"
    method = f"stuck-at faults of all {design.cell_count:,} cells, {stage}"
    method += "; simulated under the patterns" + " and the self-test" * is_self_tested
    if sampled := [each for each in summary["samples"].values() if each["drawn"] < each["population"]]:
        drawn, population = (sum(each[name] for each in sampled) for name in ("drawn", "population"))
        method += f"; a lower bound at {CONFIDENCE:.0%} confidence, with {drawn:,} drawn for {population:,}"
    if design.macros:
        method += f"; the insides of {len(design.macros)} macros are not counted"
    record.methods["test_coverage"] = method
    coverage = summary["test_coverage"]
    cause = f"{coverage:.2%} of the testable faults are caught, and {_LEAST_COVERAGE:.0%} must be"
    advice = "bist: true, which tests blocks" if design.nets and not is_self_tested else "reading that list"
    problem = failure_text(_SCAN_TEST.title, cause, record.file("faults"), advice)
    record.judge("test_coverage", [problem] * (coverage < _LEAST_COVERAGE))
