"""Searching every architecture, synthesising the likeliest cores, and choosing the smallest."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from fftforge.errors import FftforgeError, InputError, ToolError
from fftforge.flow.dse.compare.comparison import Comparison, compare
from fftforge.flow.dse.compare.text import config_yaml, plain
from fftforge.flow.dse.explore.candidates import Candidate, sketches, tuned
from fftforge.flow.dse.explore.goal import Goal
from fftforge.flow.dse.sweep.point import Invalid, Point
from fftforge.flow.dse.sweep.runner import GIGABYTES, run_points
from fftforge.flow.record import Record
from fftforge.flow.runtime.cluster import Workers
from fftforge.flow.runtime.pool import Pool, Task
from fftforge.flow.tools import digest
from fftforge.flow.tools.cache import tell
from fftforge.hdl.spec import ARCHITECTURES
from fftforge.sim.verify import LEAST_SQNR_DB

__all__ = ["Answer", "explore", "folder_for"]

# By default up to this many cores are synthesised, of those that the count of parts cannot tell apart.
_BEST, _CLOSE = 3, 1.04
# If no core of the first batch meets the goal, one more batch gets a chance.
_BATCHES = 2
# For the most SQNR that fits: where to start, how often to try, and when two tries are close enough.
_FIRST_DB, _MOST_DB, _MOST_TRIES, _CLOSE_DB = 30.0, 120.0, 5, 1.5

_Tried = tuple[list[tuple[Record, Candidate]], list[str]]  # And why others were not.


@dataclass(frozen=True)
class Answer:
    """`winner` and `config_text` are None if no core that was synthesised meets the goal."""

    comparison: Comparison
    winner: Record | None
    config_text: str | None


def folder_for(goal: Goal, runs: Path) -> Path:
    others = (sorted(goal.fixed.items()), goal.sfdr_db, goal.minimize != "area", goal.tiles)
    keys = f"-{digest(repr(others))[:6]}" if any(others) else ""
    return runs / f"explore-{goal.size}pt-{goal.sqnr_db or 0:g}db-{goal.rate_msps or 0:g}msps{keys}"


def explore(goal: Goal, folder: Path, best: int | None = None, workers: Workers | None = None) -> Answer:
    """`best` is how many cores are synthesised."""
    with Pool(workers or Workers(), GIGABYTES["synth"]) as pool:
        if goal.sqnr_db is None:
            found, skipped = _most_that_fits(goal, folder, best, pool)
        else:
            found, skipped = _synthesise(goal, folder, best, pool, _BATCHES)
    records = [record for record, _ in found]
    meeting = [pair for pair in found if goal.is_met_by(pair[0])]
    metric, sign = (goal.cost, 1) if goal.sqnr_db else ("sqnr_db", -1)
    winner, chosen = min(
        meeting, key=lambda pair: sign * (pair[0].metrics[metric] or 0), default=(None, None)
    )
    comparison = compare(records, winner.name if winner else None, metric)
    most = "most accurate" if sign < 0 else "smallest" if goal.minimize == "area" else "most frugal"
    comparison.title, comparison.skipped = f"The {most} {goal}", skipped
    if winner is None or chosen is None:
        comparison.conclusion = "No core that was synthesised meets the goal."
        return Answer(comparison, None, None)
    area, sqnr, clock = winner.metrics["cell_area_um2"], winner.metrics["sqnr_db"], winner.config["clock_mhz"]
    figures = f"{area:,.0f} um2 of cells before layout, {sqnr:.1f} dB, at {clock:g} MHz"
    figures += f", {winner.metrics[goal.cost]} nJ for a transform" * (goal.minimize == "energy")
    comparison.conclusion = f"{winner.name} is the {most} found: {figures}."
    text = config_yaml(chosen.values | {"name": None})
    return Answer(comparison, winner, f"# From `fftforge explore`: the {most} {goal}\n# {figures}\n{text}")


def _synthesise(goal: Goal, folder: Path, best: int | None, pool: Pool, batches: int) -> _Tried:
    found, (waiting, skipped) = [], _sketches(goal)
    for _ in range(batches):
        close = sum(item.rough_area <= _CLOSE * waiting[0].rough_area for item in waiting)
        count = best or min(_BEST, close)
        batch, waiting = _tuned(goal, waiting[:count], folder, pool, skipped), waiting[count:]
        results = run_points([Point(item.values, "synth", folder) for item in batch], pool)
        for result, candidate in zip(results, batch, strict=True):
            if isinstance(result, Invalid):
                skipped.append(str(result))
            else:
                found.append((result, candidate))
        if any(goal.is_met_by(record) for record, _ in found):
            break
    return found, skipped + [
        f"{item.name}: likely to be larger; a higher --best synthesises it" for item in waiting
    ]


def _most_that_fits(goal: Goal, folder: Path, best: int | None, pool: Pool) -> _Tried:
    """Area grows about as the word length does, which each 6 dB make a bit longer."""
    found, fits, too_large, sqnr_db = list[tuple[Record, Candidate]](), 0.0, float("inf"), _FIRST_DB
    for _ in range(_MOST_TRIES):
        step = replace(goal, sqnr_db=sqnr_db)
        tried, skipped = _synthesise(step, folder, best or 1, pool, 1)
        found += tried
        areas = [area for record, _ in tried if (area := record.metrics["cell_area_um2"])]
        fits, too_large = (
            (sqnr_db, too_large) if any(step.is_met_by(each) for each, _ in tried) else (fits, sqnr_db)
        )
        guess = (sqnr_db + 12) * goal.room_um2 / min(areas, default=2 * goal.room_um2) - 12
        sqnr_db = round(max(LEAST_SQNR_DB, fits + 1, min(guess, too_large - 1, _MOST_DB)), 1)
        if too_large - max(fits, LEAST_SQNR_DB - 1) <= _CLOSE_DB:
            break
    return found, skipped


def _sketches(goal: Goal) -> tuple[list[Candidate], list[str]]:
    """The likeliest first; and why each other architecture has none."""
    names = [goal.fixed["architecture"]] if "architecture" in goal.fixed else ARCHITECTURES
    tell(f"Searching {', '.join(names)} with the model, for {goal.sqnr_db:g} dB")
    found, reasons = [], []
    for name in names:
        try:
            found += sketches(goal, name)
        except InputError as error:
            reasons.append(plain(f"{name}: {error}"))
    if not found:
        raise InputError("\n  ".join([f"no architecture can build the {goal}", *reasons]))
    return sorted(found, key=lambda candidate: candidate.rough_area), reasons


def _tuned(
    goal: Goal, batch: list[Candidate], folder: Path, pool: Pool, skipped: list[str]
) -> list[Candidate]:
    batch = [
        replace(item, values=item.values | {"name": f"{item.name}_{goal.sqnr_db or 0:.0f}db"})
        for item in batch
    ]
    tasks = [Task(partial(tuned, goal, item), folder / f"search-{item.name}.log") for item in batch]
    found = []
    for index, outcome in sorted(pool.run(tasks), key=lambda pair: pair[0]):
        if isinstance(outcome, InputError):
            skipped.append(plain(f"{batch[index].name}: {outcome}"))
        elif isinstance(outcome, FftforgeError):  # With a candidate missing, the answer could be wrong.
            raise ToolError(f"the search of {batch[index].name} failed: {outcome}")
        else:
            found.append(outcome)
    return found
