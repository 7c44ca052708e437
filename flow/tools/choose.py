"""Which copy of each tool is used, and how to start it."""

import os
import sys
from dataclasses import dataclass, replace
from pathlib import Path

from fftforge.errors import InputError
from fftforge.flow.tools.cache import cached_folder, digest
from fftforge.flow.tools.own import OwnTool, find_own
from fftforge.flow.tools.pinned import PINNED, run

__all__ = ["NAMES", "Choice", "choose", "environment", "program", "versions"]

NAMES = tuple(PINNED)
# vvp runs only what its own release of iverilog compiled.
_PARTNERS = {"iverilog": "vvp", "vvp": "iverilog"}


@dataclass(frozen=True)
class Choice:
    """`own` is the user's program if that is used; `passed_over` is the user's program if it is not."""

    version: str
    own: Path | None = None
    passed_over: OwnTool | None = None


def choose(name: str) -> Choice:
    """Decide between the user's own tool and the pinned one, installing nothing."""
    if name not in PINNED:
        raise InputError(f"unknown tool {name!r}; the tools are {', '.join(NAMES)}")
    preference = os.environ.get("FFTFORGE_TOOLS") or "pinned"
    if preference not in ("auto", "pinned"):
        raise InputError(f"FFTFORGE_TOOLS must be auto or pinned, not {preference!r}")
    own = find_own(name) if preference == "auto" else None
    if own and not own.problem and name in _PARTNERS:
        partner = find_own(_PARTNERS[name])
        if not partner or partner.version != own.version:
            own = replace(own, problem=f"there is no {_PARTNERS[name]} of the same version on PATH")
    if own and own.version and not own.problem:
        return Choice(own.version, own=own.path)
    return Choice(PINNED[name].version, passed_over=own)


def versions(*names: str) -> dict[str, str]:
    """The version that each named tool has, or will have once it is installed."""
    return {name: choose(name).version for name in names}


def program(name: str) -> Path:
    """An executable for the tool, installed now if need be. It needs no special environment."""
    return choose(name).own or _launchers({name: _launch(name)}) / name


def environment(*names: str) -> dict[str, str]:
    """A copy of this process's environment in which these tools, and our `python3`, come first on PATH."""
    scripts = {name: _launch(name) for name in names} | {"python3": run(sys.executable)}
    return {**os.environ, "PATH": os.pathsep.join([str(_launchers(scripts)), *os.get_exec_path()])}


def _launch(name: str) -> str:
    if own := choose(name).own:
        return run(own)
    return PINNED[name].launch(PINNED[name].group.folder())


def _launchers(scripts: dict[str, str]) -> Path:
    # Named by content, because launchers name a Python and several installations share the cache.
    def write(folder: Path) -> None:
        for name, body in scripts.items():
            (folder / name).write_text(f"#!/bin/sh\n{body}\n", encoding="utf-8")
            (folder / name).chmod(0o755)

    return cached_folder(f"launchers/{digest(repr(sorted(scripts.items())))}", write)
