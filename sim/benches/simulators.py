"""Running the Verilog bench in Icarus or Verilator."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from fftforge.hdl.core import Core
from fftforge.processes import Killed, run, run_tool
from fftforge.sim.benches.bench import bench_verilog, read_trace, stimulus_text
from fftforge.sim.benches.script import Script, Trace

__all__ = ["CompiledBench", "Program", "compile_icarus", "compile_verilator", "lint"]

# Finds a tool by its name.
Program = Callable[[str], Path]


@dataclass(frozen=True)
class CompiledBench:
    """A simulator's command for one design, to be run in `folder`."""

    core: Core
    folder: Path
    command: Sequence[str | Path]

    def __call__(self, script: Script, plusargs: Sequence[str] = ()) -> Trace:
        (self.folder / f"{self.core.spec.name}_stimulus.hex").write_bytes(stimulus_text(script))
        command = [*self.command, "+unchecked", f"+cycle_limit={script.cycle_limit}", *plusargs]
        done = run(command, self.folder)
        lines = done.output.splitlines()
        errors = [line.removeprefix("FAIL ") for line in lines if line.startswith("FAIL ")]
        if not errors and (done.status or "PASS" not in lines):
            raise done.failure() if done.status else Killed(done.tool)  # Icarus takes SIGTERM for $finish.
        return read_trace(self.core, self.folder, errors)


def _write_sources(core: Core, verilog: str, folder: Path) -> list[str]:
    (folder / "core.v").write_text(verilog)
    (folder / "bench.v").write_text(bench_verilog(Script(core)))
    return ["bench.v", "core.v"]


def compile_icarus(core: Core, verilog: str, folder: Path, program: Program) -> CompiledBench:
    sources = _write_sources(core, verilog, folder)
    run_tool(
        [program("iverilog"), "-g2012", "-s", f"{core.spec.name}_tb", "-o", "bench.vvp", *sources], folder
    )
    return CompiledBench(core, folder, [program("vvp"), "-n", "bench.vvp"])


def compile_verilator(core: Core, verilog: str, folder: Path, program: Program) -> CompiledBench:
    """Verilator has no X, so registers start at random values, which shows a missing reset as well."""
    sources = _write_sources(core, verilog, folder)
    options = [
        "--binary",
        "--timing",
        "--x-initial",
        "unique",
        "--x-assign",
        "unique",
        "-Wno-fatal",
        "-j",
        "2",
    ]
    # Compiling takes longer than any run, so spend little on optimisation.
    options += ["--output-split", "0", "-MAKEFLAGS", "OPT_FAST=-O1 OPT_GLOBAL=-O0"]
    run_tool(
        [program("verilator"), *options, "--top-module", f"{core.spec.name}_tb", "-o", "bench", *sources],
        folder,
    )
    return CompiledBench(
        core, folder, [folder / "obj_dir/bench", "+verilator+rand+reset+2", "+verilator+seed+1"]
    )


def lint(core: Core, verilog: str, folder: Path, program: Program) -> list[str]:
    """Verilator's complaints about a core."""
    name = core.spec.name
    (folder / f"{name}.v").write_text(verilog)
    # Verilator refuses a top module that has a port of its own name, so the core goes inside another.
    around = f"// verilator lint_off PINMISSING\nmodule {name}_top;\n{name} {name}_dut ();\nendmodule\n"
    (folder / f"{name}_top.v").write_text(f"`timescale 1ns/1ps\n{around}")
    options = ["--lint-only", "-Wall", "--top-module", f"{name}_top"]
    done = run([program("verilator"), *options, f"{name}.v", f"{name}_top.v"], folder)
    complaints = [line for line in done.output.splitlines() if line.startswith(("%Warning", "%Error"))]
    if done.status and not complaints:
        raise done.failure()
    return complaints
