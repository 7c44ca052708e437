"""Every config, sweep file and record of version 0.1 (commit fbf31a0) still opens whole.

The archive holds them as they were. Its `designs.json` has what that version's `harden` made of each config
and of each sweep's points, before any search for word lengths in a sweep.
"""

import json
import tarfile
from pathlib import Path

import pytest

from fftforge import config_from_values, load_config, read_record
from fftforge.flow.dse.sweep.grid import read_sweep
from fftforge.hdl.registry import core_class, make_core

with tarfile.open(Path(__file__).with_name("stored-0.1.tar.xz")) as archive:
    FILES = {member.name: archive.extractfile(member).read() for member in archive if member.isfile()}
DESIGNS = json.loads(FILES["designs.json"])
RECORDS = [name for name in FILES if name.startswith("docs/results/")]
OFF = {"parallel": 1, "interface": "plain", "target": "block"}


@pytest.fixture(autouse=True)
def stored(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, data in FILES.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(data)


def assert_same_design(now, then, is_resolved=False):
    """Keys that came later must be off."""
    then = json.loads(json.dumps(then))
    assert then.pop("harden_with") == []
    then["librelane"].pop("FFTFORGE_EFFORT", None)  # The clock now decides these two.
    then.pop("deep_pipeline", None)
    then.pop("transpose", None)  # The generator chooses it.
    if not is_resolved and then["optimize"] == "speed" and core_class(then["architecture"]).streaming:
        then["optimize"] = "area"  # The new default, with the same bits.
    assert {key: now[key] for key in then} == then
    assert all(now[key] == OFF.get(key) or not now[key] for key in now.keys() - then.keys())


def test_nothing_is_missing_from_the_archive():
    assert (sum(name.startswith("configs/") for name in DESIGNS), len(DESIGNS), len(RECORDS)) == (18, 33, 14)


@pytest.mark.parametrize("name", [name for name, design in DESIGNS.items() if isinstance(design, dict)])
def test_a_config_is_the_design_that_it_was(name):
    config = load_config(name)
    assert_same_design(config.resolved(), DESIGNS[name])
    assert make_core(config.spec).modes()


@pytest.mark.parametrize("name", [name for name, design in DESIGNS.items() if isinstance(design, list)])
def test_a_sweep_has_the_points_that_it_had(name):
    for point, then in zip(read_sweep(name).points, DESIGNS[name], strict=True):
        now = config_from_values(point.values | {"sqnr_db": None}).resolved()
        assert_same_design(now | {"sqnr_db": point.values.get("sqnr_db")}, then)


@pytest.mark.parametrize("name", RECORDS)
def test_a_record_keeps_every_field_and_its_config(name):
    then, record = json.loads(FILES[name]), read_record(name)
    assert_same_design(config_from_values(record.config).resolved(), then["config"], is_resolved=True)
    now = record.as_dict()
    assert now.pop("metrics") == then.pop("metrics") | {"sfdr_db": None}
    assert all(now[field] == then[field] for field in then.keys() - {"config", "format"})


def test_compare_reads_the_records(fftforge):
    done = fftforge("compare", "docs/results", "--json", "--csv", "all.csv", "--html", "all.html")
    assert done.status == 0, done.err
    areas = {run["name"]: run["figures"]["cell_area_um2"] for run in json.loads(done.out)["runs"]}
    assert areas == {Path(name).stem: json.loads(FILES[name])["metrics"]["cell_area_um2"] for name in RECORDS}


def test_compare_takes_a_stored_layout_for_its_config(fftforge, monkeypatch):
    monkeypatch.setattr(
        "fftforge.flow.dse.sweep.runner.toolchain", lambda _: pytest.fail("it is built again")
    )
    Path("runs/wimax2048").mkdir(parents=True)
    Path("runs/wimax2048/result.json").write_bytes(FILES["docs/results/wimax2048.json"])
    with Path("configs/wimax2048.yaml").open("a") as config:
        config.write("optimize: speed\n")  # The default when it was laid out.
    done = fftforge("compare", "configs/wimax2048.yaml", "--json")
    assert [run["depth"] for run in json.loads(done.out)["runs"]] == ["harden"]
