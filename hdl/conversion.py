"""Elaborating MyHDL blocks, and converting them to Verilog that is the same every time."""

import inspect
import re
import sys
import tempfile
import traceback
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from pathlib import Path
from types import FrameType, SimpleNamespace
from unittest.mock import patch

from myhdl import ToVerilogWarning, toVerilog
from myhdl._block import _Block

from fftforge.hdl.signals import Block, Sig

__all__ = ["convert", "elaborate", "walk"]

_TIME_ZERO = """\
reg time_zero;
`ifndef SYNTHESIS
`ifndef VERILATOR
initial time_zero <= 1'b0;
`endif
`endif

"""


def _shallow_stack() -> list[tuple[FrameType, None, None, str]]:
    """The part of `inspect.stack()` that MyHDL reads: the nearest frames and their names."""
    frames = islice(traceback.walk_stack(sys._getframe(1)), 6)
    return [(frame, None, None, frame.f_code.co_name) for frame, _ in frames]


def elaborate(build: Callable[[], Block]) -> Block:
    """Call `build`, several times faster: left alone, MyHDL reads every frame's source for every block."""
    quick_inspect = SimpleNamespace(**vars(inspect) | {"stack": _shallow_stack})
    with (
        patch.object(sys.modules["myhdl._block"], "inspect", quick_inspect),
        patch.object(sys.modules["myhdl._instance"], "inspect", quick_inspect),
    ):
        return build()


def walk(instance: Block) -> Iterator[Block]:
    """A block and all the blocks inside it."""
    yield instance
    for child in instance.subs:
        if isinstance(child, _Block):
            yield from walk(child)


def convert(build: Callable[[], Block], name: str, ports: Mapping[str, Sig]) -> str:
    """One flat Verilog module with exactly these ports, which may be any signals of the built block."""
    instance = elaborate(build)
    _name_children(instance)
    _name_signals_after_drivers(instance)
    for port_name, signal in ports.items():
        signal._name = port_name

    def use_ports() -> None:
        instance.argnames, instance.argdict = list(ports), dict(ports)

    instance._inferInterface = use_ports
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        # An undriven signal is a bug. An unread one is an option that this config does not use.
        warnings.simplefilter("error", ToVerilogWarning)
        warnings.filterwarnings("ignore", "Signal is driven but not read|Port is not used", ToVerilogWarning)
        toVerilog.name, toVerilog.directory = name, folder
        toVerilog.no_testbench = toVerilog.no_myhdl_header = True
        toVerilog.initial_values, toVerilog.timescale = False, "1ns/1ps"
        try:
            toVerilog(instance)
        finally:
            toVerilog.directory = None
        text = (Path(folder) / f"{name}.v").read_text()
    return _settle_at_start(re.sub(r"\n{3,}", "\n\n", text).lstrip())


def _settle_at_start(verilog: str) -> str:
    """Run every combinational process at time 0. One whose inputs never change would otherwise stay X."""

    def with_time_zero(match: re.Match[str]) -> str:
        # Sorted, because MyHDL's order follows Python's hash seed.
        return f"always @({', '.join(['time_zero', *sorted(match[1].split(', '))])})"

    text, processes = re.subn(r"^always @\((?!posedge|negedge)(.*?)\)", with_time_zero, verilog, flags=re.M)
    return re.sub(r"^always @", _TIME_ZERO + "always @", text, count=1, flags=re.M) if processes else text


def _name_children(instance: Block) -> None:
    """MyHDL numbers blocks with counters that last the whole process; number them within their parent."""
    for parent in walk(instance):
        seen: Counter[str] = Counter()
        for child in parent.subs:
            if not isinstance(child, _Block):
                continue
            label = getattr(child, "label", None)
            stem = label or child.func.__name__.lstrip("_")
            # Two underscores part the levels of a name, and a mere wrapper adds no level.
            child.name = f"{stem}{seen[stem] or ''}_" if label or len(parent.subs) > 1 else None
            seen[stem] += 1


def _name_signals_after_drivers(instance: Block) -> None:
    """MyHDL names a signal after the first block that mentions it, which would misplace area and power."""
    drivers = {}
    for parent in walk(instance):
        for process in parent.subs:
            for name in getattr(process, "outputs", ()):
                drivers[id(process.symdict[name])] = parent
    for parent in walk(instance):
        signals = parent.sigdict.items()
        parent.sigdict = {
            name: signal for name, signal in signals if drivers.get(id(signal), parent) is parent
        }
