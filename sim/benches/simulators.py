"""Running the Verilog bench in Icarus or Verilator."""

import os
import subprocess
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from fftforge.errors import ToolError
from fftforge.hdl.core import Core
from fftforge.sim.benches.bench import bench_verilog, read_trace, stimulus_text
from fftforge.sim.benches.script import Script, Trace

__all__ = ["CompiledBench", "Program", "compile_icarus", "compile_verilator", "lint", "run_tool"]

# Finds a tool by its name.
Program = Callable[[str], Path]

_SHOWN_LINES = 15


def _attempt(command: Sequence[str | Path], folder: Path) -> tuple[int, str]:
    # Verilator's make must not join the job server of a make that started us.
    environment = {name: value for name, value in os.environ.items() if name not in ("MAKEFLAGS", "MFLAGS")}
    done = subprocess.run(
        command,
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    return done.returncode, done.stdout.decode(errors="replace")


def _failure(command: Sequence[str | Path], status: int, output: str) -> ToolError:
    shown = "\n".join(output.splitlines()[:_SHOWN_LINES])
    return ToolError(f"{Path(command[0]).name} stopped with status {status}:\n{shown}")


def run_tool(command: Sequence[str | Path], folder: Path) -> str:
    """The tool's output, or a ToolError that shows how it began."""
    status, output = _attempt(command, folder)
    if status:
        raise _failure(command, status, output)
    return output


@dataclass(frozen=True)
class CompiledBench:
    """A simulator's command for one design, to be run in `folder`."""

    core: Core
    folder: Path
    command: Sequence[str | Path]

    def __call__(self, script: Script, plusargs: Sequence[str] = ()) -> Trace:
        (self.folder / f"{self.core.spec.name}_stimulus.hex").write_bytes(stimulus_text(script))
        command = [*self.command, "+unchecked", f"+cycle_limit={script.cycle_limit}", *plusargs]
        status, output = _attempt(command, self.folder)
        lines = output.splitlines()
        errors = [line.removeprefix("FAIL ") for line in lines if line.startswith("FAIL ")]
        if not errors and (status or "PASS" not in lines):
            raise _failure(command, status, output)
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
    (folder / "core.v").write_text(verilog)
    command: list[str | Path] = [
        program("verilator"),
        "--lint-only",
        "--top-module",
        core.spec.name,
        "core.v",
    ]
    status, output = _attempt(command, folder)
    complaints = [line for line in output.splitlines() if line.startswith(("%Warning", "%Error"))]
    if status and not complaints:
        raise _failure(command, status, output)
    return complaints
