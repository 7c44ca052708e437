"""Running points: those that are finished are reused, and one that fails stops no other."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from fftforge.errors import FftforgeError, InputError
from fftforge.flow.config import config_from_values
from fftforge.flow.dse.sweep.point import Invalid, Point, earlier_result, run_point, toolchain
from fftforge.flow.record import LAST_TRY, RECORD_NAME, Record
from fftforge.flow.runtime.pool import Pool, Task
from fftforge.flow.tools.cache import tell

__all__ = ["GIGABYTES", "run_points"]

# The memory that is set aside for one point.
GIGABYTES = {"model": 0.5, "synth": 2.0, "harden": 4.0}


def run_points(points: Sequence[Point], pool: Pool) -> list[Record | Invalid]:
    """One result for each point, in the same order."""
    versions = {depth: toolchain(depth) for depth in {point.depth for point in points}}
    results = {
        index: result
        for index, point in enumerate(points)
        if (result := earlier_result(point, versions[point.depth])) is not None
    }
    pending = [(index, point) for index, point in enumerate(points) if index not in results]
    if points:
        tell(f"{len(pending)} to run, {len(results)} reused")
    tasks = [
        Task(partial(run_point, point, versions[point.depth]), point.folder / f"{point.depth}.log")
        for _, point in pending
    ]
    for count, (number, outcome) in enumerate(pool.run(tasks), 1):
        index, point = pending[number]
        result = results[index] = _failed(point, outcome) if isinstance(outcome, FftforgeError) else outcome
        status = "invalid" if isinstance(result, Invalid) else result.status
        tell(f"[{count}/{len(pending)}] {point.name}: {point.depth} {status}")
    return [results[index] for index in range(len(points))]


def _failed(point: Point, error: FftforgeError) -> Record:
    """Stands in for the record that the point never returned. It is not saved."""
    config = point.values
    with suppress(InputError):
        config = config_from_values(config | {"sqnr_db": None}).resolved() | {
            "sqnr_db": config.get("sqnr_db")
        }
    path = point.folder / LAST_TRY / RECORD_NAME  # The record above it may be an earlier run's.
    return Record(path, "failed", depth=point.depth, config=config, failures=[str(error)])
