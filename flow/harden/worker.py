"""The process that runs LibreLane: a Job comes on standard input, and events go to standard output."""

import os
import pickle
import sys
import traceback
from collections.abc import Callable
from pathlib import Path

from fftforge.errors import InputError
from fftforge.flow.harden.sequence import LAYOUT, MENDING, MODELS, SIGNOFF, SYNTHESIS, variables
from fftforge.flow.runtime.job import Failure, Job, Restarted, Synthesised, Timed
from fftforge.flow.runtime.runner import Runner, StepFailed
from fftforge.flow.runtime.side_by_side import run_side_by_side
from fftforge.flow.steps.common.latch_array import ARRAY_ROWS
from fftforge.flow.steps.scan.steps import SCAN
from fftforge.flow.steps.settings import CROWDED, MAY_GROW, OWN_TUNER, RETRIES
from fftforge.flow.steps.synthesis.recipe import EFFORTS
from fftforge.flow.steps.timing.metrics import failing_corners, near_misses, shortest_period, slowest

# Shares of the clock period that a netlist may need before layout.
_FAST_ENOUGH = 0.95
_BEYOND_REPAIR = 1.3
_BEYOND_RIPPLES = 2.2  # No tuning makes ripple adders so much faster.
_MOST_LAYOUTS = 3
_MOST_MENDINGS = 5
_MOST_GROWTHS = 4
_MOST_CROWDING = 0.95  # Of the tracks, by the placer's estimate. Routing would tell only after timing repair.
_MOST_STEPS_AT_ONCE = 4  # Each holds the whole design in memory.


def _synthesise(runner: Runner, efforts: list[str]) -> tuple[str, float]:
    """Keep the smallest netlist that meets the clock, else the fastest. Gives its share of the period too."""
    shares: dict[str, float] = {}
    for effort in efforts[:-1] or efforts:
        if EFFORTS[effort].ripples and min(shares.values(), default=0) > _BEYOND_RIPPLES:
            continue
        shares[effort] = _attempt(runner, effort)
        if shares[effort] <= _FAST_ENOUGH:
            return effort, shares[effort]
    best = min(shares, key=lambda name: shares[name])
    return best, shares[best] if best == effort else _attempt(runner, best)


def _attempt(runner: Runner, effort: str) -> float:
    runner.forget()
    for_scan = bool(EFFORTS[effort].share and runner.config[SCAN])
    for stage in SYNTHESIS:
        runner.run(stage, variant=effort, FFTFORGE_EFFORT=effort, FFTFORGE_TUNE_FOR_SCAN=for_scan)
    # With no figure, which the user's own SDC can cause, there is no reason to try again.
    return (shortest_period(runner.metrics) or 0) / float(runner.config["CLOCK_PERIOD"])


def _lay_out(runner: Runner, retries: int, crowded: int) -> bool:
    """False if the cells need more room, and the flow may choose it."""
    may_grow = runner.config[MAY_GROW] and crowded < _MOST_GROWTHS
    variant = f"retry{retries + crowded}" if retries + crowded else ""
    for stage in LAYOUT:
        try:
            runner.run(stage, variant, **{RETRIES: retries, CROWDED: crowded})
        except StepFailed as failure:
            if may_grow and " do not fit: " in str(failure):
                return False
            raise
        is_crowded = runner.metrics.get("fftforge__crowding", 0) > _MOST_CROWDING
        if may_grow and (is_crowded or (stage.name == "routing" and runner.metrics.get("route__drc_errors"))):
            return False
    return True


def _mend(runner: Runner, layout: int) -> set[str]:
    """Mends a layout that just misses its timing. Gives what is left for another layout to put right."""
    period = float(runner.config["CLOCK_PERIOD"])
    missed = near_misses(runner.metrics, period)
    # An array bears only gentle tuning.
    may_tune = runner.config[OWN_TUNER] or runner.config[ARRAY_ROWS.name]
    if not (missed and runner.wants(MENDING[0]) and may_tune):
        return missed
    for mending in range(1, _MOST_MENDINGS + 1):
        failing = (corner for corners in failing_corners(runner.metrics).values() for corner in corners)
        corners = list(dict.fromkeys([slowest(runner.config["STA_CORNERS"])[-1], *failing]))
        conflicts = 0
        for stage in MENDING:
            runner.run(stage, f"retry{layout}-" * bool(layout) + f"mended{mending}", RSZ_CORNERS=corners)
            conflicts += runner.metrics.get("route__drc_errors", 0)
        if conflicts:
            break
        if not (missed := set(failing_corners(runner.metrics))):
            break
    return missed


def _work(job: Job, scratch: Path, send: Callable[[object], None]) -> None:
    runner = Runner(job, variables(), scratch, send)
    config = runner.config
    efforts = [config["FFTFORGE_EFFORT"]] if config["FFTFORGE_EFFORT"] else list(EFFORTS)
    # Repair cannot meet constraints that it is not given.
    tries = 1 if config["SIGNOFF_SDC_FILE"] and not config["PNR_SDC_FILE"] else _MOST_LAYOUTS
    crowded = 0
    for retries in range(tries):
        if retries:
            send(Restarted("just missed its timing, and is made again with wider margins"))
        effort, share = _synthesise(runner, efforts)
        send(Synthesised())
        if job.depth != "harden" or (share > _BEYOND_REPAIR and not retries):
            return
        while not _lay_out(runner, retries, crowded):
            crowded += 1
            send(Restarted("had too little room, and is made again with more"))
            _synthesise(runner, efforts)
            send(Synthesised())
        if tries == 1 or not (missed := _mend(runner, retries + crowded)):
            break
        efforts = efforts[efforts.index(effort) + ("setup" in missed and effort != efforts[-1]) :]
    runner.run(MODELS)
    send(Timed())
    run_side_by_side(runner, SIGNOFF, min(int(os.environ["_OPENLANE_MAX_CORES"]), _MOST_STEPS_AT_ONCE), send)


def _main() -> None:
    events = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # LibreLane prints to standard output; that goes to the log.
    os.register_at_fork(after_in_child=events.close)  # The parent must see the pipe end when we do.

    def send(event: object) -> None:
        pickle.dump(event, events)
        events.flush()

    job: Job = pickle.load(sys.stdin.buffer)
    scratch = Path(os.environ["TMPDIR"])
    # LibreLane would count every core of the machine, not those that this process may use.
    os.environ.setdefault("_OPENLANE_MAX_CORES", str(len(os.sched_getaffinity(0))))
    try:
        _work(job, scratch, send)
    except (InputError, StepFailed) as error:
        traceback.print_exc()
        send(Failure(str(error), bad_input=isinstance(error, InputError)))
    send(None)


if __name__ == "__main__":
    _main()
