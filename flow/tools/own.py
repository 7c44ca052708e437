"""Finding the user's own tools on PATH, and judging whether the flow can use them."""

import os
import re
import shutil
import tempfile
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from fftforge.errors import ToolError
from fftforge.flow.tools.cache import cache_dir
from fftforge.processes import run

__all__ = ["OwnTool", "find_own", "try_out"]

_PROBE_SECONDS = 30
_NUMBER = r"(\d+(?:\.\d+)+)"


@dataclass(frozen=True)
class OwnTool:
    """A program found on PATH. It is usable when `problem` is None."""

    path: Path
    version: str | None
    problem: str | None


@dataclass(frozen=True)
class _Probe:
    arguments: tuple[str, ...]
    version: str
    oldest: str | None
    python_flags: tuple[str, ...] = ()
    python_module: str = ""


_PROBES = {
    "iverilog": _Probe(("-V",), f"Icarus Verilog version {_NUMBER}", "12.0"),
    "vvp": _Probe(("-V",), f"Icarus Verilog runtime version {_NUMBER}", "12.0"),
    "verilator": _Probe(("--version",), f"Verilator {_NUMBER}", "5.020"),
    "yosys": _Probe(("-V",), f"Yosys {_NUMBER}", "0.59", ("-y",), "pyosys"),
    # OpenROAD's version is often a bare commit, which cannot be ordered.
    "openroad": _Probe(("-version",), r"(\S+)", None, ("-exit", "-no_splash", "-python"), "odb, click, rich"),
    "sta": _Probe(("-version",), r"(\d+(?:[.-]\d+)+)", "2.6"),
    "magic": _Probe(("--version",), _NUMBER, "8.3.486"),
    "netgen": _Probe(("-batch", "quit"), f"Netgen {_NUMBER}", "1.5.133"),
    "klayout": _Probe(("-v",), f"KLayout {_NUMBER}", "0.28.5"),
    "ngspice": _Probe(("--version",), r"ngspice-(\d+)", "41"),
}
# A Tcl test of each thing that the scripts need and a version does not tell, and what its failure means.
_CORNERS = (
    "[info commands sta::cmd_corner] ne {}",
    "it has OpenSTA 3's scenes in place of corners",
)
_NEEDS = {
    "sta": [_CORNERS],
    "openroad": [
        _CORNERS,
        (
            "[string match *-verbose* $sta::cmd_args(global_connect)]",
            "it lacks `global_connect -verbose`, of November 2025, which LibreLane calls",
        ),
    ],
}


def find_own(name: str) -> OwnTool | None:
    """The program of this name on PATH, not counting the ones in our cache."""
    folders = [each for each in os.get_exec_path() if not Path(each).resolve().is_relative_to(cache_dir())]
    search = os.pathsep.join(folders)
    # Debian gives the name `netgen` to a mesh generator.
    found = (name == "netgen" and shutil.which("netgen-lvs", path=search)) or shutil.which(name, path=search)
    if not found:
        return None
    tool = try_out(name, Path(found).absolute())
    return tool if tool.problem else replace(tool, problem=_lack(name, tool.path))


@cache
def try_out(name: str, path: Path) -> OwnTool:
    """Run the program, to learn its version and whether the flow can use it."""
    probe = _PROBES[name]
    ran, output = _ask(path, *probe.arguments)
    match = re.search(probe.version, output) if ran else None
    if not match:
        said = output.strip().partition("\n")[0][:120] or "no output"
        return OwnTool(path, None, f"`{name} {' '.join(probe.arguments)}` gave no version ({said})")
    version = match[1]
    if probe.oldest and _ordered(version) < _ordered(probe.oldest):
        return OwnTool(path, version, f"version {version} is older than {probe.oldest}")
    if probe.python_flags and not _runs_python(path, probe):
        problem = f"it cannot run a Python script that imports {probe.python_module}, as LibreLane's do"
        return OwnTool(path, version, problem)
    return OwnTool(path, version, None)


def _runs_python(path: Path, probe: _Probe) -> bool:
    return _answers(
        path, probe.python_flags, "py", f"import {probe.python_module}\nprint(6 * 7007, flush=True)"
    )


@cache
def _lack(name: str, path: Path) -> str | None:
    for test, meaning in _NEEDS.get(name, ()):
        if not _answers(path, ("-no_splash", "-exit"), "tcl", f"if {{{test}}} {{puts [expr {{6 * 7007}}]}}"):
            return meaning
    return None


def _answers(path: Path, flags: tuple[str, ...], language: str, text: str) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder) / f"probe.{language}"
        script.write_text(f"{text}\n")
        ran, output = _ask(path, *flags, str(script))
    return ran and "42042" in output


def _ask(path: Path, *arguments: str) -> tuple[bool, str]:
    try:
        done = run([path, *arguments], timeout=_PROBE_SECONDS)
    except (OSError, ToolError) as error:
        return False, str(error)
    return done.status == 0, done.output


def _ordered(version: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", version)))
