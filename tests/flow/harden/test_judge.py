"""The real metrics of a clean layout, judged with one of them taken away or spoilt."""

import json

import pytest

from fftforge.flow.harden.judge import judge
from fftforge.flow.record import Record
from fftforge.flow.runtime.job import StepResult
from fftforge.pdk_config import TECHNOLOGY


@pytest.fixture
def steps(hardened):
    found = {}
    for entry in hardened.steps:
        folder = hardened.path.parent / "steps" / entry["name"]
        if not folder.is_dir():
            continue
        stamp, name = json.loads((folder / "done.json").read_text()), entry["name"].partition("-")[0]
        found[name] = StepResult(name, name, folder, stamp["files"], stamp["metrics"], 0, 0, True)
    return found


def judged(hardened, steps):
    record = Record(hardened.path, config=hardened.config)
    judge(record, steps)
    return record


@pytest.mark.parametrize(
    ("check", "step", "metric", "bad"),
    [
        ("drc", "routing", "route__drc_errors", 1),
        ("drc", "magic_drc", "magic__drc_error__count", 1),
        ("drc", "klayout_drc", "klayout__drc_error__count", 1),
        ("drc", "extraction", "magic__illegal_overlap__count", 1),
        ("lvs", "power_grid", "design__power_grid_violation__count", 1),
        ("lvs", "lvs", "design__lvs_error__count", 1),
        ("lvs", "lvs", "fftforge__lvs_mismatch", 1),
        ("lvs", "lvs", "fftforge__fill_mismatch", 1),
        ("antenna", "antenna", "antenna__violating__nets", 1),
        ("drc", "mask", "fftforge__zero_area_errors", 1),
        ("drc", "mask", "fftforge__pin_label_errors", 1),
        ("density", "mask", "fftforge__density_errors", 1),
        ("slew", "timing", "design__max_slew_violation__count__corner:", 1),
        ("capacitance", "timing", "design__max_cap_violation__count__corner:", 1),
        ("setup", "timing", "timing__setup__ws__corner:", -0.001),
        ("setup", "timing", "fftforge__untimed__corner:", 1),
        ("setup", "timing", "fftforge__unwired__corner:", 1),
        ("hold", "timing", "timing__hold__ws__corner:", -0.001),
    ],
)
def test_a_bad_or_missing_metric_fails_its_check_at_every_corner(hardened, steps, check, step, metric, bad):
    metrics = steps[step].metrics
    for name in (
        [metric + corner for corner in metrics["fftforge__corners"]] if step == "timing" else [metric]
    ):
        good = metrics.pop(name)
        for change in ({}, {name: bad}):
            metrics.update(change)
            verdicts = judged(hardened, steps).checks
            assert [key for key in verdicts if verdicts[key] == "failed"] == [check]
        metrics[name] = good
    assert not judged(hardened, steps).failures


def test_a_check_with_a_step_missing_is_not_judged(hardened, steps):
    del steps["klayout_drc"], steps["timing"]
    assert not {"drc", "setup", "hold"} & judged(hardened, steps).checks.keys()


@pytest.mark.parametrize("left_out", TECHNOLOGY.corners.names[1:])
def test_timing_that_leaves_out_a_corner_can_fail_but_not_pass(hardened, steps, left_out):
    metrics = steps["timing"].metrics
    metrics["fftforge__corners"].remove(left_out)
    metrics["fftforge__slow_corners"] = metrics["fftforge__corners"]
    checks = judged(hardened, steps).checks
    assert all(
        f"skipped: not timed at {left_out}" in checks[name]
        for name in ("setup", "hold", "pulse_width", "slew", "capacitance")
    )
    metrics[f"timing__hold__ws__corner:{TECHNOLOGY.corners.typical}"] = -0.1
    assert judged(hardened, steps).checks["hold"] == "failed"
