"""Fills in a record from the steps' results. A figure that is missing never counts as a pass."""

import re
from collections.abc import Iterator, Mapping
from math import ceil, log2
from pathlib import Path

from fftforge.flow.record import Record
from fftforge.flow.runtime.advice import FASTER, ROOMIER, failure_text, latest_log
from fftforge.flow.runtime.job import StepResult
from fftforge.flow.steps.timing.metrics import by_corner, shortest_period
from fftforge.hdl.spec import MOST_PARALLEL
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["LAYOUT_CHECKS", "judge"]

_Steps = Mapping[str, StepResult]

# For each check, the counts that must be 0: the step, its metric, what it counts, and its report.
_COUNTS = {
    "drc": (
        ("routing", "route__drc_errors", "violations left by the router", "*.drc"),
        ("magic_drc", "magic__drc_error__count", "design rule errors", "reports/drc.magic.rpt"),
        ("klayout_drc", "klayout__drc_error__count", "design rule errors", "reports/drc.klayout.lyrdb"),
        ("extraction", "magic__illegal_overlap__count", "illegal overlaps", "feedback.txt"),
        ("mask", "fftforge__zero_area_errors", "shapes with no area", "reports/zero_area.lyrdb"),
        ("mask", "fftforge__pin_label_errors", "pins or labels off their metal", "reports/pin_label.lyrdb"),
    ),
    "density": (("mask", "fftforge__density_errors", "layers that are too dense", "reports/density.lyrdb"),),
    "lvs": (
        ("power_grid", "design__power_grid_violation__count", "unconnected supplies", "*-grid-errors.rpt"),
        (
            "lvs",
            "design__lvs_error__count",
            "differences between netlist and layout",
            "reports/lvs.netgen.rpt",
        ),
        ("lvs", "fftforge__lvs_mismatch", "top cell that does not match", "reports/lvs.netgen.rpt"),
        ("lvs", "fftforge__fill_mismatch", "kinds of fill cell whose numbers differ", "reports/fill.rpt"),
    ),
    "antenna": (
        ("antenna", "antenna__violating__nets", "nets that break antenna rules", "reports/antenna.rpt"),
    ),
}
_WITH_BLOCKS = {
    "antenna": (
        ("antenna_with_blocks", "antenna__violating__nets", "nets that break antenna rules", "antenna.rpt"),
    )
}
_LIMITS = {"slew": "slew", "capacitance": "cap"}
LAYOUT_CHECKS = (*_COUNTS, *_LIMITS, "hold")
# For each check: the slack that must not be negative, its report, and what to try.
_SLACKS = {
    "setup": ("timing__setup__ws", "max.rpt", FASTER),
    "hold": ("timing__hold__ws", "min.rpt", "--set librelane.PL_RESIZER_HOLD_SLACK_MARGIN=0.15"),
    "pulse_width": ("fftforge__pulse_slack", "pulse_width.rpt", FASTER),
}
_NOT_LOGIC = ("fill_cell", "tap_cell")


def judge(record: Record, steps: _Steps) -> None:
    """Judge each check whose steps all finished, and take the figures that there are."""
    has_blocks = bool(record.blocks)
    for check, own in _COUNTS.items():
        counts = (*own, *_WITH_BLOCKS.get(check, ()) * has_blocks)
        problems = [
            problem
            for name, *count in counts
            if name in steps
            for problem in _count_problems(steps[name], *count)
        ]
        if problems or all(name in steps for name, *_ in counts):
            record.judge(check, problems)
    if final := steps.get("timing_with_blocks" if has_blocks else "timing"):
        method = "routed, with extracted wires and crosstalk" + ", through the blocks" * has_blocks
        _judge_timing(record, final, ("setup", "hold", "pulse_width"), method)
        _judge_limits(record, final)
    elif "estimate" in steps and "floorplan" not in steps and not record.failures:
        _judge_timing(
            record, steps["estimate"], ("setup", "pulse_width"), "before layout, with estimated wires"
        )
    _measure_area(record, steps)
    _show_macro_markers(record, steps)


def _show_macro_markers(record: Record, steps: _Steps) -> None:
    step = steps.get("klayout_drc")
    if step and (markers := step.metrics.get("fftforge__macro_markers")) is not None:
        record.metrics["drc_markers_in_macros"] = sum(markers.values())
        rules = ", ".join(f"{count} of {rule}" for rule, count in sorted(markers.items())) or "none"
        record.methods["drc_markers_in_macros"] = f"waived in the foundry's bit cells: {rules}"


def _problem(step: StepResult, cause: str, report: Path, advice: str) -> str:
    return failure_text(step.title, cause, report if report.exists() else latest_log(step.folder), advice)


def _missing(step: StepResult, what: str) -> str:
    advice = "deleting that step's folder and running again; `fftforge doctor` checks the tools"
    return _problem(step, f"it did not report {what}", latest_log(step.folder), advice)


def _count_problems(step: StepResult, metric: str, what: str, report: str) -> Iterator[str]:
    count = step.metrics.get(metric)
    if count is None:
        yield _missing(step, metric)
    elif count != 0:
        advice = f"{ROOMIER}; `fftforge view` shows the layout"
        yield _problem(step, f"{count} {what}", next(step.folder.glob(report), step.folder), advice)


def _judge_timing(record: Record, step: StepResult, checks: tuple[str, ...], method: str) -> None:
    record.corners = list(step.metrics["fftforge__corners"])
    if period := shortest_period(step.metrics):
        periods = by_corner(step.metrics, "fftforge__period")
        corner = next(name for name in periods if periods[name] == period)
        record.metrics["fmax_mhz"] = int(100_000 / period) / 100
        record.methods["fmax_mhz"] = f"{method}, at {corner}"
        ends = dict(
            re.findall(r"^(From|To): (.*)", (step.folder / corner / "critical.rpt").read_text(), re.M)
        )
        record.critical_path = {
            "corner": corner,
            "from": ends.get("From"),
            "to": ends.get("To"),
            "period_ns": round(period, 3),
        }
    for check in checks:
        metric, report, advice = _SLACKS[check]
        slacks = by_corner(step.metrics, metric)
        known = {corner: slack for corner, slack in slacks.items() if slack is not None}
        if check == "pulse_width" and not known:
            record.checks[check] = "skipped: the timing library gives no pulse width for these cells"
            continue
        problems = [_missing(step, f"{check} slack at {corner}") for corner in slacks if corner not in known]
        if not slacks:
            problems.append(_missing(step, "any corner"))
        if advice == FASTER and period:
            advice = _keys_for_speed(record)
        if late := sorted((slack, corner) for corner, slack in known.items() if slack < 0):
            cause = "slack is " + ", ".join(f"{slack:.3f} ns at {corner}" for slack, corner in late)
            problems.append(_problem(step, cause, step.folder / late[0][1] / report, advice))
        if check == "setup":
            problems += _untimed(step) + _unwired(step)
        if not _judge_corners(record, step, check, problems):
            continue
        record.metrics[f"{check}_slack_ns"] = (
            None if len(known) < max(len(slacks), 1) else round(min(known.values()), 3)
        )
    if "verilog" in record.config:
        _estimate_power(record, step, method)


def _keys_for_speed(record: Record) -> str:
    """The netlist has been tuned as far as it goes, so its own figure is the clock to ask for."""
    config, fmax = record.config, record.metrics["fmax_mhz"] or 0
    keys = [f"a clock_mhz of {fmax:g} or less"]
    if config.get("parallel") and config["streams"] == 1:
        lanes = config["parallel"] << max(1, ceil(log2(config["clock_mhz"] / fmax)))
        clock = config["clock_mhz"] * config["parallel"] / lanes
        if lanes <= min(MOST_PARALLEL, config["min_size"] // 2):
            keys.append(f"parallel={lanes} with clock_mhz={clock:g}, for the same samples per second")
    if "architecture" in config:
        keys.append("narrower words, by data_width or sqnr_db")
        keys += ["rounding=half_odd, which needs no adder"] * (
            config["rounding"] in ("convergent", "half_up")
        )
        keys += ["memory=latches"] * (config["memory"] == "openram")
    return "; or ".join(keys)


def _judge_corners(record: Record, step: StepResult, check: str, problems: list[str]) -> bool:
    """A check that leaves out an extreme corner can fail, but not pass. False if it is skipped for that."""
    timed, corners = step.metrics["fftforge__corners"], TECHNOLOGY.corners
    if step.name == "estimate":  # There are no wires to differ, and no hold check.
        kinds = [name.partition("_")[2] for name in timed]
        missing = [name for name in corners.slow if name.partition("_")[2] not in kinds]
    else:
        missing = [name for name in (*corners.slow, *corners.fast) if name not in timed]
    record.judge(check, problems)
    if missing and not problems:
        record.checks[check] = f"skipped: not timed at {' or '.join(missing)}, which STA_CORNERS must include"
    return bool(problems or not missing)


def _untimed(step: StepResult) -> list[str]:
    cause = "some registers do not run from the clock, or logic forms a loop, so their paths were not timed"
    return [
        _problem(
            step, cause, step.folder / corner / "untimed.rpt", "a design with one clock, named by --clock"
        )
        for corner, untimed in by_corner(step.metrics, "fftforge__untimed").items()
        if untimed != 0
    ][:1]


def _unwired(step: StepResult) -> list[str]:
    if step.name == "estimate":
        return []
    advice = "OpenROAD's router, with --set router=openroad"
    return [
        _missing(step, f"the nets without parasitics at {corner}")
        if count is None
        else _problem(
            step, f"{count:.0f} nets lack their parasitics", step.folder / corner / "unwired.rpt", advice
        )
        for corner, count in by_corner(step.metrics, "fftforge__unwired").items()
        if count != 0
    ][:1]


def _judge_limits(record: Record, step: StepResult) -> None:
    for check, limit in _LIMITS.items():
        counts = by_corner(step.metrics, f"design__max_{limit}_violation__count")
        record.metrics[f"{check}_violations"] = (
            None if None in counts.values() else max(counts.values(), default=None)
        )
        advice = f"--set librelane.DESIGN_REPAIR_MAX_{limit.upper()}_PCT=60, or {ROOMIER}"
        problems = [
            _missing(step, f"the pins over the limit at {corner}")
            if count is None
            else _problem(
                step,
                f"{count} pins exceed the limit at {corner}",
                step.folder / corner / "checks.rpt",
                advice,
            )
            for corner, count in counts.items()
            if count != 0
        ]
        _judge_corners(record, step, check, problems)


def _estimate_power(record: Record, step: StepResult, method: str) -> None:
    """For a design with no bench to give its activity."""
    corner = step.metrics.get("fftforge__typical", "")
    if {"MACROS", "EXTRA_LIBS"} & set(record.config["librelane"] or ()):  # They may hold placeholders.
        record.methods["power_mw"] = "there is no power model of the macros"
    elif (watts := by_corner(step.metrics, "fftforge__power").get(corner)) is not None:
        record.metrics["power_mw"] = float(f"{1000 * watts:.4g}")
        record.methods["power_mw"] = f"vectorless estimate, not simulated activity; {method}, at {corner}"


def _measure_area(record: Record, steps: _Steps) -> None:
    if "synthesis" not in steps:
        return
    metrics = steps["synthesis"].metrics
    effort = f"synthesis effort {metrics['fftforge__effort']}"
    area, count = metrics.get("design__instance__area"), metrics.get("design__instance__count")
    if "scan" in steps:
        added = steps["scan"].metrics
        area, count = added["design__instance__area"], (count or 0) + added["fftforge__added_cells"]
    record.methods["cell_area_um2"] = f"before layout, from the timing library; {effort}"
    if "fill" in steps:
        metrics = steps["fill"].metrics
        area, count = (
            sum(
                value
                for name, value in metrics.items()
                if name.startswith(f"design__instance__{figure}__class:") and not name.endswith(_NOT_LOGIC)
            )
            for figure in ("area", "count")
        )
        record.methods["cell_area_um2"] = f"routed, with clock tree and repairs; {effort}"
        record.metrics["die_area_um2"] = metrics.get("design__die__area")
    record.metrics["cell_area_um2"] = round(area, 1) if area else None
    record.metrics["cell_count"] = count or None
