"""`make results` keeps what it can, and says what it could not."""

import importlib.util
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import fftforge
from fftforge.errors import InputError

DOCS = Path(__file__).resolve().parents[1] / "docs"


@pytest.fixture
def script(tmp_path, monkeypatch):
    spec = importlib.util.spec_from_file_location("keep_results", DOCS / "keep_results.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    monkeypatch.setattr(module, "RESULTS", tmp_path / "results")
    (tmp_path / "layouts.md").write_text("| [old](old.json) |\n")
    return module


def test_a_design_that_cannot_be_kept_stops_no_other(script, tmp_path, monkeypatch):
    def harden(name):
        if name == "openram_small":
            raise InputError("no bit cells")
        record = fftforge.read_record(DOCS / f"results/{name}.json")
        return replace(record, status="failed", failures=["drc"]) if name == "tiny8" else record

    monkeypatch.setattr(script, "harden", harden)
    monkeypatch.setattr(sys, "argv", ["keep_results.py"])
    with pytest.raises(
        SystemExit, match=r"openram_small was not kept: no bit cells\ntiny8 was not kept.*drc"
    ):
        script.main()
    kept = {path.stem for path in script.RESULTS.glob("*.json")}
    assert kept == {path.stem for path in DOCS.glob("results/*.json")} - {"openram_small", "tiny8"}
    assert len((tmp_path / "layouts.md").read_text().splitlines()) == len(kept)


def test_a_missing_run_is_named_without_a_traceback(script, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["keep_results.py", str(tmp_path / "absent")])
    with pytest.raises(SystemExit, match="absent was not kept"):
        script.main()


def test_a_publication_gets_our_figures_or_says_that_there_are_none(script, tmp_path):
    rows = [
        f"| `{name}` | [A paper](paper.md) | 0.18 um | 25 | 40 | | 1 | 2 | 3 |"
        for name in ("wlan64", "absent")
    ]
    (tmp_path / "layouts.md").write_text("\n".join(rows))
    script.keep(record := fftforge.read_record(DOCS / "results/wlan64.json"))
    script.rewrite_tables()
    ours, none = (row.split("|")[4:-1] for row in (tmp_path / "layouts.md").read_text().splitlines())
    assert [cell.strip() for cell in none] == ["25", "40", "", "Not laid out", "", ""]
    assert float(ours[3]) == pytest.approx(record.metrics["die_area_um2"] / 1e6, abs=0.005)
    assert float(ours[4]) == pytest.approx(record.metrics["fmax_mhz"], abs=0.05)
