"""Simulating a run's netlist at each corner."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from fftforge.flow import tools
from fftforge.flow.gatesim.circuit import Circuit
from fftforge.flow.record import Record
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["at_each_corner", "timed_inputs"]

_CORNERS_AT_ONCE = 2

_Found = TypeVar("_Found")


def _corners(record: Record, typical: Circuit) -> dict[str, Circuit]:
    """The circuit at the typical corner, and once it is routed at the two extremes."""
    names = [
        name for name in TECHNOLOGY.corners.for_repair if typical.routed and f"sdf_{name}" in record.files
    ]
    others = {name: Circuit.of(record, name) for name in names if record.file(f"sdf_{name}") != typical.sdf}
    return {"the typical corner": typical} | others


def at_each_corner(record: Record, typical: Circuit, work: Callable[[Circuit], _Found]) -> dict[str, _Found]:
    """Threads will do, since the time goes into the simulator's own process."""
    corners = _corners(record, typical)
    with ThreadPoolExecutor(_CORNERS_AT_ONCE) as pool:
        return dict(zip(corners, pool.map(work, corners.values()), strict=True))


def timed_inputs(record: Record, typical: Circuit) -> list[object]:
    """All that such a simulation depends on."""
    files = dict.fromkeys(path for circuit in _corners(record, typical).values() for path in circuit.files)
    return [*files, record.config.get("clock"), record.tools["pdk"], tools.versions("sta", "iverilog")]
