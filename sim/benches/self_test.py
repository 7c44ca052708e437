"""Running the memories' self-test on converted Verilog, with and without planted faults."""

import tempfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fftforge.hdl.bist.march import march_cycles
from fftforge.hdl.core import Core
from fftforge.hdl.emit.conversion import with_real_latches
from fftforge.hdl.emit.single_memory import SingleMemory
from fftforge.hdl.emit.verilog import core_module, to_verilog
from fftforge.hdl.memory.inventory import Memory
from fftforge.hdl.ports import Port, reset_among
from fftforge.hdl.top import memories, port_list
from fftforge.sim.benches.faults import Fault, Saboteur
from fftforge.sim.benches.hosts.text import bench_template
from fftforge.sim.benches.memory_bench import run_icarus
from fftforge.sim.benches.scenario import Scenario
from fftforge.sim.benches.simulators import Program, compile_icarus, compile_verilator
from fftforge.sim.stimulus import noise

__all__ = [
    "SelfTestReport",
    "judge_self_test",
    "run_core_self_test",
    "run_memory_self_test",
    "self_test_cycles",
    "self_test_failures",
    "short_scenario",
]

_HARNESS = "self_test_harness"
_MOST_ICARUS_CYCLES = 10_000


@dataclass
class SelfTestReport:
    """`planted` and `found` count faults by the kind of memory and the class of fault."""

    cycles: int
    planted: Counter[tuple[str, str]] = field(default_factory=Counter)
    found: Counter[tuple[str, str]] = field(default_factory=Counter)
    failures: list[str] = field(default_factory=list)

    def as_dict(self) -> dict[str, Any]:
        return {
            "status": "failed" if self.failures else "passed",
            "cycles": self.cycles,
            "faults": [
                {"memory": kind, "fault": category, "planted": count, "found": self.found[kind, category]}
                for (kind, category), count in self.planted.items()
            ],
            "failures": self.failures,
        }


def short_scenario(core: Core, frames: int = 2, idle: int = 0) -> Scenario:
    """After `idle` cycles, a few frames of noise, with pauses on both sides."""
    scenario, mode = Scenario(core), core.modes()[0]
    scenario.script.idle(idle)
    scenario.script.pause(0.1, 0.1)
    scenario.send(mode, noise(core, mode, frames, scenario.rng))
    scenario.script.wait()
    return scenario


def self_test_failures(core: Core, program: Program, verilog: str | None = None) -> list[str]:
    """What goes wrong when the self-test runs on good memories. Nothing, for a core without one."""
    if not core.spec.bist:
        return []
    return [
        f"self-test: {failure}" for failure in run_core_self_test(core, program, verilog=verilog).failures
    ]


def run_core_self_test(
    core: Core,
    program: Program,
    faults: Sequence[Fault] = (),
    *,
    verilog: str | None = None,
    engine: str | None = None,
) -> SelfTestReport:
    """The self-test must pass good memories and find each fault; then the core must transform frames."""
    name, tested = core.spec.name, memories(core)
    planting = Saboteur(core_module(core), tested).process(faults) if faults else ""
    design = _harnessed(verilog or to_verilog(core), name, port_list(core), tested, faults, planting)
    scenario = short_scenario(core, idle=len(_runs(faults)) * (self_test_cycles(tested) + 10) + 10)
    engine = engine or ("icarus" if self_test_cycles(tested) <= _MOST_ICARUS_CYCLES else "verilator")
    # Only Icarus lets a bench overwrite a register that the design drives.
    compile_bench = compile_icarus if faults or engine == "icarus" else compile_verilator
    with tempfile.TemporaryDirectory(prefix="fftforge-") as folder:
        trace = compile_bench(core, design, Path(folder), program)(scenario.script)
        report = judge_self_test(Path(folder), tested, faults)
    report.failures += [f"after the self-test, {problem}" for _, problem in scenario.differences(trace)]
    return report


def run_memory_self_test(
    memory: SingleMemory, program: Program, faults: Sequence[Fault] = (), *, verilog: str | None = None
) -> SelfTestReport:
    """The self-test must pass a good memory and find each fault."""
    name, ports, tested = memory.name, memory.ports(), memory.memories()
    idle = [f".{port.name}('0)" for port in ports if port.direction == "input" and port.name != "clk"]
    bench = (
        f"`timescale 1ns/1ps\nmodule {name}_tb;\nreg clk = 0;\nalways #5 clk = !clk;\n"
        f"{name} dut (.clk(clk), {', '.join(idle)});\n"
        "initial begin wait (dut.busy === 0); $finish; end\nendmodule\n"
    )
    planting = Saboteur(memory.module(), tested).process(faults) if faults else ""
    design = _harnessed(verilog or memory.verilog(), name, ports, tested, faults, planting)
    with tempfile.TemporaryDirectory(prefix="fftforge-") as scratch:
        folder = Path(scratch)
        run_icarus(bench + design, f"{name}_tb", folder, program)
        return judge_self_test(folder, tested, faults)


def self_test_cycles(tested: Sequence[Memory]) -> int:
    depth, width = max(memory.depth for memory in tested), max(memory.test_width for memory in tested)
    return march_cycles(depth, width) + any(memory.is_slow for memory in tested)


def _runs(faults: Sequence[Fault]) -> list[Fault | None]:
    return [None, *faults, None] if faults else [None]


def _harnessed(
    verilog: str,
    name: str,
    ports: Sequence[Port],
    tested: Sequence[Memory],
    faults: Sequence[Fault],
    planting: str,
) -> str:
    """The design inside a module of the same name and ports, which first runs the self-test."""
    verilog = with_real_latches(verilog) if faults else verilog
    runs, cycles = len(_runs(faults)), self_test_cycles(tested)
    runner = bench_template("self_test.v", RUNS=runs, FAULTS=len(faults), MOST_CYCLES=cycles)
    nets = {port.name: port.name for port in ports}
    reset, level = reset_among(ports)
    nets |= {reset: f"test_reset || ({reset} == {level} && !busy) ? 1'b{level} : 1'b{1 - level}"}
    nets |= {"bist_mode": "test_mode"}
    declarations = ", ".join(f"{port.direction} [{port.width - 1}:0] {port.name}" for port in ports)
    connections = ", ".join(f".{port}({net})" for port, net in nets.items())
    inner = f"{name}_in_{_HARNESS}"
    return (
        f"{verilog.replace(f'module {name} (', f'module {inner} (', 1)}\n`timescale 1ns/1ps\n"
        f"module {name} ({declarations});\n{runner}{inner} dut ({connections});\n"
        f"{planting}endmodule\n"
    )


def judge_self_test(folder: Path, tested: Sequence[Memory], faults: Sequence[Fault] = ()) -> SelfTestReport:
    """From the self_test.txt that a bench wrote in `folder`."""
    report, lines = (
        SelfTestReport(self_test_cycles(tested)),
        (folder / "self_test.txt").read_text().splitlines(),
    )
    if len(lines) != len(_runs(faults)):
        report.failures.append(f"the simulation stopped after {len(lines)} runs of the self-test")
    for fault, line in zip(_runs(faults), lines, strict=False):
        problem = _problem(fault, line, report.cycles, max(memory.test_width for memory in tested))
        if problem:
            report.failures.append(f"with {f'a {fault}' if fault else 'good memories'}, {problem}")
        if fault:
            key = (tested[fault.memory].kind, fault.category)
            report.planted[key] += 1
            report.found[key] += not problem
    return report


def _problem(fault: Fault | None, line: str, expected_cycles: int, map_width: int) -> str | None:
    cycles, finish, fail, error_map, failed = line.split()
    if set(finish + fail + error_map + failed) - {"0", "1"}:
        return "an output of the self-test is unknown"
    if finish != "1" or int(cycles) != expected_cycles:
        return f"bist_finish did not rise after {expected_cycles} cycles"
    if fail != ("1" if fault else "0"):
        return f"bist_fail is {fail}, and bist_failed_memories is {failed}"
    if int(failed, 2) != (1 << fault.memory if fault else 0):
        return f"bist_failed_memories is {failed}"
    if fault and fault.category == "address decoder":
        return None if int(error_map, 2) else "bist_error_map is 0"
    return (
        None
        if int(error_map, 2) == (1 << fault.victim[1] % map_width if fault else 0)
        else f"bist_error_map is {error_map}"
    )
