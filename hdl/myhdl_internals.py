"""All that reaches into MyHDL, whose version is pinned for that reason.

Its public converter writes only one flat module, with names that depend on earlier conversions. So we call
the part of it that translates processes, and `emit` declares the modules and signals around them.
"""

import inspect
import sys
import traceback
from collections.abc import Callable, Iterable, Sequence
from io import StringIO
from itertools import islice
from types import FrameType, SimpleNamespace
from typing import Any

from myhdl import SignalType
from myhdl._extractHierarchy import _getMemInfo
from myhdl.conversion._analyze import _analyzeGens
from myhdl.conversion._toVerilog import _annotateTypes, _convertGens

from fftforge.hdl.signals import Block, Sig, bit

__all__ = ["TIME_ZERO", "Process", "elaborate", "is_register", "translate"]

# Every combinational process waits on this too. One whose inputs never change would otherwise stay X.
TIME_ZERO = "time_zero"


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


class Process:
    """One of MyHDL's processes. `signals` and `arrays` go by the names that it uses for them."""

    def __init__(self, process: Any) -> None:
        self.raw, self.name = process, process.name
        self.variables: tuple[str, ...] = process.func.__code__.co_varnames
        self.arrays: dict[str, list[Sig]] = process.losdict
        self.signals: dict[str, Sig] = {
            name: signal
            for name, signal in process.sigdict.items()
            if name in process.inputs or name in process.outputs
        }
        edges = (event.sig for event in process.senslist if not isinstance(event, SignalType))
        self.signals |= {f"clk{index or ''}": signal for index, signal in enumerate(edges)}
        self.outputs: set[str] = process.outputs


def translate(
    processes: Sequence[tuple[str, Process]],
    signals: Sequence[tuple[str, Sig]],
    arrays: Iterable[tuple[str, list[Sig]]],
) -> str:
    """The Verilog of one module's processes, under these names. A process can be translated only once."""
    for name, signal in signals:
        signal._name, signal._driven = name, None
    known = {id(signal) for _, signal in signals}
    for name, array in arrays:
        _getMemInfo(array).name = name
        for index, signal in enumerate(array):
            signal._name = f"{name}[{index}]"
    labels = {id(process.raw): label for label, process in processes}
    trees = _analyzeGens([process.raw for _, process in processes], labels)
    _annotateTypes(trees)
    time_zero, text = bit(), StringIO()
    time_zero._name = TIME_ZERO
    for tree in trees:
        assert known.issuperset(id(tree.sigdict[name]) for name in tree.inputs | tree.outputs), tree.name
        tree.body[0].doc = None
        if isinstance(tree.senslist[0], SignalType):
            # Sorted, because MyHDL's order follows Python's hash seed.
            by_name = {signal._name: signal for signal in tree.senslist}
            tree.senslist = [time_zero, *(by_name[name] for name in sorted(by_name))]
    _convertGens(trees, text)
    return text.getvalue()


def is_register(signal: Sig) -> bool:
    """After `translate`: whether one of those processes drives it from an `always` block."""
    return bool(signal._driven == "reg")
