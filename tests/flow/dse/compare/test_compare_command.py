import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from fftforge.flow.config import load_config
from fftforge.flow.dse.sources import default_sources, gather, split_words
from fftforge.flow.dse.sweep.point import Invalid

CHECKOUT = Path(__file__).resolve().parents[4]
AWKWARD = 'it\'s <script> "=cmd" $(touch ran) [exit 1]'


def names(done):
    return [run["name"] for run in json.loads(done.out)["runs"]]


def test_damaged_and_newer_records_are_named_and_the_rest_compared(fftforge, made_up):
    made_up("good")
    made_up("cut").path.write_text('{"format": 1, "sta')
    made_up("newer").path.write_text('{"format": 2}')
    done = fftforge("compare", "runs", "absent", "--json", "--csv", "a.csv", "--html", "a.html")
    assert (done.status, names(done), json.loads(done.out)["status"]) == (2, ["good"], "failed")
    for text in (done.err, Path("a.html").read_text()):
        assert "runs/cut/result.json: the record is damaged" in text
        assert "runs/newer/result.json: the record has format 2, newer than" in text
        assert "absent: no such file or preset" in text
    assert len(Path("a.csv").read_text().splitlines()) == 2


@pytest.mark.parametrize(
    "odd",
    [
        {"config": {"size": "big", "streams": [], "architecture": {"a": 1}, "clock_mhz": "x"}},
        {"config": {"size": 10**400, "streams": 2}, "metrics": {"fmax_mhz": 10**400, "die_area_um2": -1}},
        {"metrics": {"cell_area_um2": 0, "cycles_per_transform": 0, "test_coverage": 7}},
        {"files": {"png": "\0", "critical_path": "x" * 5000}, "critical_path": {"from": [1]}, "power": [{}]},
        {"failures": ["\ud800"], "warnings": ["\ud800"], "methods": {"\ud800": "\ud800"}},
    ],
)
def test_an_edited_record_breaks_no_output(fftforge, made_up, odd):
    made_up("odd", **odd), made_up("plain")
    done = fftforge("compare", "--csv", "a.csv", "--html", "a.html")
    assert done.status == 0 and "plain" in done.out and "odd" in Path("a.html").read_text()


def test_a_failed_run_gives_status_1_and_its_cause(fftforge, made_up):
    made_up("a"), made_up("b", failed="setup")
    done = fftforge("compare", "a", "runs/b/result.json", "runs/a")
    assert (done.status, done.err) == (1, "failed: b: setup: it went wrong\n")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent"], "nothing is left to compare"),
        (["a", "--set", "size=16"], "only finished runs were given"),
        (["--html", "mine.yaml", "a"], "looks like a config or a record"),
        (["a", "--jobs", "0"], "--jobs: must be at least 1"),
        (["a", "--queue-option", "cores=1"], "goes with --queue"),
        (["a", "--queue", "slurm", "--scheduler", "127.0.0.1:1"], "not both"),
    ],
)
def test_bad_input(fftforge, made_up, arguments, message):
    made_up("a")
    done = fftforge("compare", *arguments)
    assert done.status == 2 and message in done.err


def test_a_config_takes_its_own_run_and_never_overwrites_another(made_up, monkeypatch):
    asked = []

    def note(points, pool):
        asked.extend(points)
        return [Invalid(point.name, "not run") for point in points]

    monkeypatch.setattr("fftforge.flow.dse.sources.run_points", note)
    layout = made_up("tiny8", depth="harden", config=load_config("tiny8").resolved())
    assert [record.path.absolute() for record in gather(["tiny8"]).records] == [layout.path] and not asked
    gather(["tiny8"], overrides=["clock_mhz=25"])
    assert asked[0].values["clock_mhz"] == 25 and asked[0].folder != layout.path.parent


def test_a_config_with_no_run_is_synthesised_once_whatever_its_path(fftforge):
    config = Path(AWKWARD, "=cmd <script>.yaml")
    config.parent.mkdir()
    shutil.copy(CHECKOUT / "configs/tiny8.yaml", config)
    command = ["compare", config, "--runs", AWKWARD, "--json", "--csv", f"{AWKWARD}.csv", "--html", "a.html"]
    first, second = fftforge(*command), fftforge(*command)
    assert (first.status, first.out) == (0, second.out), first.err
    assert "1 to run" in first.err and "to run" not in second.err
    (run,) = json.loads(first.out)["runs"]
    measured = run["figures"]
    assert (run["name"], run["depth"], run["rank"], measured["rate_msps"]) == ("cmd_script", "synth", 1, 20)
    for figure, total in (("area", "cell_area_um2"), ("power", "power_mw")):
        for parts in run["parts"][figure].values():
            assert len(parts) > 2 and sum(parts.values()) == pytest.approx(measured[total], rel=0.005)
    (line,) = csv.DictReader(Path(f"{AWKWARD}.csv").read_text().splitlines())
    assert AWKWARD in line["record"] and float(line["cell_area_um2"]) == measured["cell_area_um2"]
    assert "Startpoint" in Path("a.html").read_text() and not list(Path().rglob("ran"))


def test_with_no_runs_anywhere_there_is_still_something_to_compare(made_up):
    assert default_sources(Path("runs"), [Path("docs/results")]) == ["tiny8", "wifi64"]
    made_up("a", path="docs/results/a.json")
    assert default_sources(Path("runs"), [Path("docs/results")]) == ["docs/results"]


def test_words_are_split_as_a_shell_would(made_up):
    made_up("a1"), made_up("a2")
    assert split_words("runs/a* 'b c' $(d)") == ["runs/a1", "runs/a2", "b c", "$(d)"]


@pytest.mark.parametrize(("configs", "shown"), [(None, ["mine", "shipped"]), (AWKWARD, ["odd"])])
def test_make_compare(made_up, configs, shown):
    made_up("shipped", 200, path="docs/results/shipped.json"), made_up("mine")
    made_up("odd", path=f"{AWKWARD}/result.json")
    make = ["make", "-f", CHECKOUT / "make/compare.mk", "-o", "install", f"BIN={Path(sys.executable).parent}"]
    subprocess.run([*make, "compare", *([f"CONFIGS={configs}"] if configs else [])], check=True)
    assert [
        line["name"] for line in csv.DictReader(Path("runs/compare.csv").read_text().splitlines())
    ] == shown
    assert Path("runs/compare.html").is_file() and not Path("ran").exists()
