"""The shuttle's and the foundry's own checks, each with a planted fault; and the presets."""

import pytest
from klayout import db

from fftforge.flow.config import load_config
from fftforge.flow.harden.run import harden
from fftforge.flow.shell import geometry
from fftforge.flow.shell.cf_precheck import precheck
from fftforge.flow.shell.die_checks import die_markers

pytestmark = [pytest.mark.long, pytest.mark.usefixtures("foundry_data")]


def test_cf_precheck_passes_a_project_and_catches_faults(shelled, finished, tmp_path):
    record = finished(made := shelled("caravel", bist=True))
    assert record.failures == [] and record.checks["precheck_oeb"].startswith("skipped")
    project = record.path.parent / "final/submission"
    layout = geometry.read(gds := project / "gds/user_project_wrapper.gds")
    top = layout.top_cell()
    for box in (db.Box(50, 2000).moved(2_000_000, 2_000_000), db.Box(-20_000, 90_000, -19_000, 99_000)):
        top.shapes(geometry.layer_of(layout, 1)).insert(box)  # Too thin, and outside the user's area.
    layout.write(str(gds))
    defines = project / "verilog/rtl/user_defines.v"
    defines.write_text(defines.read_text().replace("13'h0402", "13'hXXXX", 1))
    verdicts = precheck(project, made.shell.template, tmp_path / "logs")
    assert {name for name, passed in verdicts.items() if not passed} == {
        "xor",
        "klayout_beol",
        "gpio_defines",
    }


def test_a_fault_in_the_die_is_told_from_those_in_the_pads(shelled, tmp_path):
    made = shelled("chip", interface="bytes")
    drawn = made.shell.draw(made.plan, made.gds)
    drawn.top.shapes(geometry.layer_of(drawn.layout, 1)).insert(
        db.Box(50, 2000).moved(*made.plan.core[:2]).moved(-1600, 0)
    )
    geometry.write(drawn.top, tmp_path / "chip.gds")
    theirs, ours = die_markers(made.plan, "tiny8", tmp_path / "chip.gds", tmp_path / "markers.lyrdb")
    assert theirs and ours and all("m1" in rule or "met1" in rule for rule in ours)


@pytest.mark.parametrize("preset", ["tinytapeout64", "caravel256", "wifi64_chip"])
def test_the_preset_passes(preset, tmp_path):
    assert harden(load_config(preset), tmp_path).failures == []
