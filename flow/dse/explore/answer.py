"""Searching every architecture, synthesising the likeliest cores, and choosing the smallest."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from fftforge.errors import FftforgeError, InputError, ToolError
from fftforge.flow.dse.compare.comparison import Comparison, compare
from fftforge.flow.dse.compare.text import config_yaml, plain
from fftforge.flow.dse.explore.candidates import Candidate, candidates
from fftforge.flow.dse.explore.goal import Goal
from fftforge.flow.dse.sweep.point import Invalid, Point
from fftforge.flow.dse.sweep.runner import GIGABYTES, run_points
from fftforge.flow.record import Record
from fftforge.flow.runtime.cluster import Workers
from fftforge.flow.runtime.pool import Pool, Task
from fftforge.flow.tools import digest
from fftforge.flow.tools.cache import tell
from fftforge.hdl.spec import ARCHITECTURES

__all__ = ["Answer", "explore", "folder_for"]

# By default up to this many cores are synthesised, of those that the count of parts cannot tell apart.
_BEST, _CLOSE = 3, 1.15
# If no core of the first batch meets the goal, one more batch gets a chance.
_BATCHES = 2


@dataclass(frozen=True)
class Answer:
    """`winner` and `config_text` are None if no core that was synthesised meets the goal."""

    comparison: Comparison
    winner: Record | None
    config_text: str | None


def folder_for(goal: Goal, runs: Path) -> Path:
    keys = f"-{digest(repr(sorted(goal.fixed.items())))[:6]}" if goal.fixed else ""
    return runs / f"explore-{goal.size}pt-{goal.sqnr_db:g}db-{goal.rate_msps:g}msps{keys}"


def explore(goal: Goal, folder: Path, best: int | None = None, workers: Workers | None = None) -> Answer:
    """`best` is how many cores are synthesised."""
    records: list[Record] = []
    with Pool(workers or Workers(), GIGABYTES["synth"]) as pool:
        waiting, skipped = _search(goal, folder, pool)
        by_name = {candidate.name: candidate for candidate in waiting}
        for _ in range(_BATCHES):
            close = sum(item.rough_area <= _CLOSE * waiting[0].rough_area for item in waiting)
            count = best or min(_BEST, close)
            batch, waiting = waiting[:count], waiting[count:]
            for result in run_points([Point(item.values, "synth", folder) for item in batch], pool):
                if isinstance(result, Invalid):
                    skipped.append(str(result))
                else:
                    records.append(result)
            if any(map(goal.is_met_by, records)):
                break
    skipped += [f"{item.name}: likely to be larger; a higher --best synthesises it" for item in waiting]

    meeting = filter(goal.is_met_by, records)
    winner = min(meeting, key=lambda record: record.metrics["cell_area_um2"] or 0, default=None)
    comparison = compare(records, winner.name if winner else None)
    comparison.title, comparison.skipped = f"The smallest {goal}", skipped
    if winner is None:
        comparison.conclusion = "No core that was synthesised meets the goal."
        return Answer(comparison, None, None)
    area, sqnr, clock = winner.metrics["cell_area_um2"], winner.metrics["sqnr_db"], winner.config["clock_mhz"]
    figures = f"{area:,.0f} um2 of cells before layout, {sqnr:.1f} dB, at {clock:g} MHz"
    comparison.conclusion = f"{winner.name} is the smallest found: {figures}."
    text = config_yaml(by_name[winner.name].values | {"name": None})
    return Answer(comparison, winner, f"# From `fftforge explore`: the smallest {goal}\n# {figures}\n{text}")


def _search(goal: Goal, folder: Path, pool: Pool) -> tuple[list[Candidate], list[str]]:
    """The candidates, likeliest first; and why each other architecture has none."""
    names = [goal.fixed["architecture"]] if "architecture" in goal.fixed else ARCHITECTURES
    tell(f"Searching {', '.join(names)} with the model")
    tasks = [Task(partial(candidates, goal, name), folder / f"search-{name}.log") for name in names]
    found, reasons = [], []
    for index, outcome in sorted(pool.run(tasks), key=lambda pair: pair[0]):
        if isinstance(outcome, InputError):
            reasons.append(plain(f"{names[index]}: {outcome}"))
        elif isinstance(outcome, FftforgeError):  # With an architecture missing, the answer could be wrong.
            raise ToolError(f"the search of {names[index]} failed: {outcome}")
        else:
            found += outcome
    if not found:
        raise InputError("\n  ".join([f"no architecture can build the {goal}", *reasons]))
    return sorted(found, key=lambda candidate: candidate.rough_area), reasons
