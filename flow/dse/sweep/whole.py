"""A whole sweep, from its points to their comparison."""

from fftforge.errors import InputError
from fftforge.flow.dse.compare.comparison import Comparison, compare
from fftforge.flow.dse.compare.text import plain
from fftforge.flow.dse.sweep.grid import Sweep
from fftforge.flow.dse.sweep.point import Invalid
from fftforge.flow.dse.sweep.runner import GIGABYTES, run_points
from fftforge.flow.record import Record
from fftforge.flow.runtime.cluster import Workers
from fftforge.flow.runtime.pool import Pool

__all__ = ["run_sweep"]


def run_sweep(
    sweep: Sweep, workers: Workers | None = None, baseline: str | None = None, rank_by: str | None = None
) -> Comparison:
    if baseline is not None and baseline not in (point.name for point in sweep.points):
        raise InputError(f"--baseline {plain(baseline)}: the sweep has no such point; --list shows them")
    with Pool(workers or Workers(), GIGABYTES[sweep.depth]) as pool:
        results = run_points(sweep.points, pool)
    skipped = [*sweep.skipped, *(result for result in results if isinstance(result, Invalid))]
    if not (records := [result for result in results if isinstance(result, Record)]):
        raise InputError(f"no point is a valid config; the last is {skipped[-1]}")
    comparison = compare(records, baseline, rank_by)
    comparison.title, comparison.skipped = f"Sweep: {plain(sweep.name)}", list(map(str, skipped))
    return comparison
