import json

import pytest

from fftforge import InputError, config_from_values, load_config, read_record
from fftforge.flow import migrations
from fftforge.flow.dse.sweep.grid import read_sweep
from fftforge.flow.harden.design import chosen_variables, verilog_design
from fftforge.flow.record import Record

OLD = {
    "FFTFORGE_SCAN_CHAINS": 3,
    "FFTFORGE_GRID_ROUTER": False,
    "FFTFORGE_DRC_WINDOW_CELLS": 0,
    "GRT_ADJUSTMENT": 0.2,
}
NEW = {"scan_chains": 3, "router": "openroad", "drc_window_cells": 0}


@pytest.fixture(autouse=True)
def warn_again():
    migrations._warn.cache_clear()


@pytest.fixture
def stored(tmp_path):
    def write(**values):
        (path := tmp_path / "old.yaml").write_text(json.dumps({"architecture": "sdf", "size": 8} | values))
        return path

    return write


def test_old_variables_become_keys_that_set_the_same_variables(stored, caplog):
    expected = load_config(stored(**NEW, librelane={"GRT_ADJUSTMENT": 0.2}))
    typed = [f"librelane.{name}={value}" for name, value in OLD.items()]
    assert load_config(stored(librelane=OLD)) == load_config(stored(), typed) == expected
    variables = {name.replace("WINDOW", "TILE"): value for name, value in OLD.items()}
    assert chosen_variables(expected) == variables
    assert chosen_variables(verilog_design([stored()], "top", "clk", typed)) == variables
    assert chosen_variables(load_config(stored(router="grid"))) == {"FFTFORGE_GRID_ROUTER": True}
    assert chosen_variables(load_config(stored())) == {}
    assert not caplog.messages


def test_an_override_wins_under_either_name(stored):
    assert load_config(stored(librelane=OLD), ["scan_chains=5"]).scan_chains == 5
    assert load_config(stored(scan_chains=5), ["librelane.FFTFORGE_SCAN_CHAINS=2"]).scan_chains == 2
    assert load_config(stored(scan_chains=5), ["librelane.FFTFORGE_SCAN_CHAINS=null"]).scan_chains is None


@pytest.mark.parametrize("old", [{"deep_pipeline": True}, {"librelane": {"FFTFORGE_EFFORT": "fast"}}])
def test_what_the_clock_now_decides_is_dropped_by_name(stored, caplog, old):
    keys = {"architecture": "mrmdf", "clock_mhz": 40}
    assert load_config(stored(**keys, **old)) == load_config(stored(**keys))
    assert "is gone" in caplog.text


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"scan_chains": 1, "librelane": OLD}, "scan_chains: is also set by its old name"),
        ({"librelane": {"FFTFORGE_SCAN_CHAINS": "many"}}, "scan_chains: must be"),
        ({"librelane": {"FFTFORGE_GRID_ROUTER": "ours"}}, "FFTFORGE_GRID_ROUTER: must be true or false"),
        ({"librelane": {"FFTFORGE_ARRAY_ROWS": 4}}, "none starts with FFTFORGE_"),
        ({"harden_with": ["jtag"]}, "harden_with: must be"),
    ],
)
def test_what_cannot_be_migrated_is_refused(stored, values, message):
    with pytest.raises(InputError, match=message):
        load_config(stored(**values))


def test_a_setting_that_is_gone_is_named(stored, caplog):
    assert load_config(stored(librelane={"FFTFORGE_BAND_PLACER": False})) == load_config(stored())
    assert "FFTFORGE_BAND_PLACER is gone" in caplog.text


def test_harden_with_gives_the_design_that_harden_built(stored, caplog):
    assert load_config(stored(harden_with="Scan, bist")) == load_config(stored(scan=True, bist=True))
    assert "now builds with bist: true, scan: true" in caplog.text
    assert load_config(stored(harden_with=["bist", "scan"]), ["bist=false"]) == load_config(stored(scan=True))
    assert load_config(stored(harden_with=["bist"]), ["harden_with=[]"]) == load_config(stored())


def test_a_sweep_with_old_names(tmp_path):
    (file := tmp_path / "old.yaml").write_text(
        "base: {architecture: mrmdf, size: 8, harden_with: [scan], librelane: {FFTFORGE_EFFORT: small}}\n"
        "axes: {librelane.FFTFORGE_SCAN_CHAINS: [2, 3], deep_pipeline: [true, false]}\n"
    )
    sweep = read_sweep(file)
    configs = [config_from_values(point.values) for point in sweep.points]
    assert [(config.scan, config.scan_chains) for config in configs] == [(True, 2), (True, 3)]
    assert ["the same config as" in point.reason for point in sweep.skipped] == [True, True]
    with pytest.raises(InputError, match="the sweep varies this key"):
        read_sweep(file, overrides=["scan_chains=4"])


def test_a_record_still_says_what_was_built(tmp_path):
    variables = {"FFTFORGE_EFFORT": "fast", "FFTFORGE_GRID_PLAN": False}
    waiting = {"bist": None, "harden_with": ["bist"], "deep_pipeline": True, "librelane": variables}
    Record(tmp_path / "result.json", depth="synth", config=waiting).save()
    built = {"bist": False, "deep_pipeline": True, "librelane": variables}
    assert read_record(tmp_path).config == built
