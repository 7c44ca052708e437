"""Gives OpenROAD's Python extension the command lines of `openroad` and `sta`.

Usage: openroad_wheel.py WHEEL_FOLDER (openroad | sta) [FLAGS] (SCRIPT.tcl | -python SCRIPT.py ARGUMENTS)
"""

import argparse
import ctypes
import json
import os
import runpy
import signal
import sys
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn

_LINE_BUFFERED = 1


def _parse(role: str, words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog=role, allow_abbrev=False)
    for flag in ("-exit", "-no_splash", "-no_init", "-python"):
        parser.add_argument(flag, action="store_true")
    parser.add_argument("-version", action="version", version="2025-09")
    parser.add_argument("-metrics", default="")
    parser.add_argument("-threads", default="")
    parser.add_argument("script")
    parser.add_argument("arguments", nargs=argparse.REMAINDER)
    return parser.parse_args(words)


def _flush_every_line() -> None:
    # Otherwise a log arrives in blocks, and a working router looks hung.
    libc = ctypes.CDLL(None)
    libc.setvbuf(ctypes.c_void_p.in_dll(libc, "stdout"), None, _LINE_BUFFERED, ctypes.c_size_t(0))


def _attach(design: Any, wheel: Path) -> None:
    """`initialize_floorplan` looks for the design in the interpreter's data, and crashes without it."""
    extension = ctypes.CDLL(str(wheel / "_openroadpy.so"))
    get_sta, get_interpreter = extension["_ZN3sta3Sta3staEv"], extension["_ZN3sta3Sta9tclInterpEv"]
    get_sta.restype = get_interpreter.restype = ctypes.c_void_p
    interpreter = ctypes.c_void_p(get_interpreter(ctypes.c_void_p(get_sta())))
    extension.Tcl_SetAssocData(interpreter, b"design", None, ctypes.c_void_p(int(design.this)))


def _run_tcl(wheel: Path, role: str, options: argparse.Namespace) -> NoReturn:
    # Paths travel in the environment, so that Tcl never parses them.
    os.environ["_WHEEL_ROLE"] = role
    os.environ["_WHEEL_SCRIPT"] = options.script
    os.environ["_WHEEL_METRICS"] = options.metrics
    os.environ["_WHEEL_THREADS"] = options.threads
    openroad = import_module("openroad")
    technology = openroad.Tech()
    design = openroad.Design(technology)
    _attach(design, wheel)
    answer = design.evalTclString(Path(__file__).with_suffix(".tcl").read_text())
    print(f"Error: the OpenROAD launcher failed: {answer}", file=sys.stderr)  # The script ends in `exit`.
    os._exit(1)


def _complete_utl(utl: Any, metrics: dict[str, object]) -> None:
    """Add the functions that `openroad -python` gives the `utl` module and the extension lacks."""

    def fail(_tool: int, number: int, message: str) -> None:
        raise RuntimeError(f"[ERROR {number}] {message}")

    utl.metric = utl.metric_integer = utl.metric_float = metrics.__setitem__
    utl.report = print
    utl.info = lambda _tool, _number, message: print(f"[INFO] {message}")
    utl.warn = lambda _tool, _number, message: print(f"[WARNING] {message}")
    utl.error = fail


def _run_python(wheel: Path, options: argparse.Namespace) -> None:
    openroad = import_module("openroad")
    for name in ("odb", "utl"):
        sys.modules[name] = import_module(f"openroad.{name}")
    metrics: dict[str, object] = {}
    _complete_utl(sys.modules["utl"], metrics)
    construct = openroad.Design.__init__

    def construct_and_attach(design: Any, technology: Any) -> None:
        construct(design, technology)
        _attach(design, wheel)

    openroad.Design.__init__ = construct_and_attach
    sys.argv = [options.script, *options.arguments]
    sys.path.insert(0, str(Path(options.script).parent))
    try:
        runpy.run_path(options.script, run_name="__main__")
    finally:
        if options.metrics:
            Path(options.metrics).write_text(json.dumps(metrics))


def main() -> None:
    wheel, role = Path(sys.argv[1]), sys.argv[2]
    options = _parse(role, sys.argv[3:])
    # Python's own handler would wait for the extension to return, which can take an hour.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    os.environ["TCL_LIBRARY"] = str(wheel / "library")
    sys.path.insert(0, str(wheel))
    _flush_every_line()
    if options.python:
        _run_python(wheel, options)
    else:
        _run_tcl(wheel, role, options)


if __name__ == "__main__":
    main()
