"""All that reaches into MyHDL, whose version is pinned for that reason."""

import inspect
import sys
import traceback
from collections.abc import Callable
from itertools import islice
from types import FrameType, SimpleNamespace
from typing import Any

from myhdl import SignalType
from myhdl._always_comb import _AlwaysComb

from fftforge.hdl.signals import Block, Sig

__all__ = ["Process", "elaborate", "local_values"]


def _shallow_stack() -> list[tuple[FrameType, None, None, str]]:
    """The part of `inspect.stack()` that MyHDL reads: the nearest frames and their names."""
    frames = islice(traceback.walk_stack(sys._getframe(1)), 6)
    return [(frame, None, None, frame.f_code.co_name) for frame, _ in frames]


def elaborate(build: Callable[[], Block]) -> Block:
    """Call `build`, several times faster: left alone, MyHDL reads every frame's source for every block.

    This is the one patch to MyHDL, which has no setting for it.
    """
    patched = [vars(sys.modules[name]) for name in ("myhdl._block", "myhdl._instance")]
    before = patched[0]["inspect"]
    try:
        for names in patched:
            names["inspect"] = SimpleNamespace(**vars(inspect) | {"stack": _shallow_stack})
        return build()
    finally:
        for names in patched:
            names["inspect"] = before


def local_values(hardware: Block) -> dict[str, Any]:
    """A block's variables, as they were when it made its last part."""
    code, seen = hardware.func.__code__, hardware.subs[-1].callinfo.symdict if hardware.subs else {}
    return {name: seen[name] for name in (*code.co_varnames, *code.co_cellvars) if name in seen}


class Process:
    """One of MyHDL's processes. `signals` and `arrays` go by the names that it uses for them.

    One that is not logic, and has no `edge`, is a latch.
    """

    def __init__(self, process: Any) -> None:
        self.name, self.function = process.name, process.func
        self.is_logic = isinstance(process, _AlwaysComb)
        self.arrays: dict[str, list[Sig]] = process.losdict
        self.outputs: set[str] = process.outputs
        self.signals: dict[str, Sig] = {
            name: signal
            for name, signal in process.sigdict.items()
            if name in process.inputs or name in process.outputs
        }
        self.inputs = [signal for name, signal in self.signals.items() if name in process.inputs]
        self.edge: tuple[str, Sig] | None = None
        if not self.is_logic and not isinstance(event := process.senslist[0], SignalType):
            self.edge = "posedge" if event is event.sig.posedge else "negedge", event.sig
            self.signals["clk"] = event.sig
            self.inputs.append(event.sig)
