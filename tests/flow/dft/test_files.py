"""The commands `scan` and `atpg`."""

import json

import pytest

from fftforge.flow.dft import files
from fftforge.scripts.main import main


@pytest.fixture
def run(capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(list(map(str, arguments)))
        return stop.value.code or 0, *capfd.readouterr()

    return call


def test_a_netlist_goes_through_both_commands(run, awkward, parse, tmp_path):
    status, output, _ = run("scan", parse.path, "-o", "new folder/scanned.v", "--chains", 3, "--json")
    assert (status, len(json.loads(output)["chains"])) == (0, 3)
    status, output, _ = run("atpg", "new folder/scanned.v", "-o", "tests", "--replay", 999, "--json")
    report = json.loads(output)
    assert (status, report["replayed"]) == (0, report["patterns"])
    assert all((tmp_path / path).stat().st_size for path in report["files"].values())
    (tmp_path / report["files"]["faults"]).write_text("my notes")
    assert "--force" in run("atpg", "new folder/scanned.v", "-o", "tests")[2]
    assert run("atpg", "new folder/scanned.v", "-o", "tests", "--force")[0] == 0
    assert "is also an input" in run("scan", "new folder/scanned.v", "-o", "new folder/scanned.v")[2]
    assert run("scan", parse.path, "-o", "new folder/scanned.v", "--chains", 2)[0] == 0
    assert "proved equivalent" in run("scan", parse.path, "-o", "one.v")[1]
    assert "redundant" in run("atpg", "one.v", "-o", "tests")[1]


def test_a_routed_netlist_with_supplies_keeps_them_on_every_cell(run, hardened, tmp_path):
    assert run("scan", hardened.file("powered_netlist"), "-o", "powered.v")[0] == 0
    text = (tmp_path / "powered.v").read_text()
    assert text.count(".VPWR(VPWR)") == text.count("sky130_fd_sc_hd__")
    assert json.loads(run("atpg", "powered.v", "-o", "tests", "--json")[1])["test_coverage"] > 0.99


def test_bad_input_is_named_and_nothing_is_lost(run, awkward, parse, tmp_path):
    text = parse.path.read_text()
    (tmp_path / "kept.v").write_text("mine")
    (tmp_path / "rtl.v").write_text("module top(input clk); always @(posedge clk) q <= 1; endmodule")
    for arguments, message in (
        (["scan", parse.path, "-o", parse.path], "is also an input"),
        (["scan", parse.path, "-o", "."], "is a folder"),
        (["scan", "missing.v", "-o", "new.v"], "missing.v: cannot read"),
        (["scan", "rtl.v", "-o", "new.v"], "not a netlist of cells"),
        (["scan", parse.path, "-o", "new.v", "--top", "other"], "no module other"),
        (["scan", parse.path, "-o", "kept.v"], "fftforge did not write it"),
        (["atpg", parse.path, "-o", "tests"], "`fftforge scan` or `scan: true` adds the chains"),
        (["atpg", parse.path, "-o", "kept.v"], "a folder is needed"),
    ):
        status, output, errors = run(*arguments)
        assert (status, output) == (2, "")
        assert message in errors
    assert (parse.path.read_text(), (tmp_path / "kept.v").read_text()) == (text, "mine")


def test_an_insertion_that_changes_the_function_writes_nothing(run, awkward, parse, tmp_path, monkeypatch):
    text_of = files.netlist_text
    monkeypatch.setattr(files, "netlist_text", lambda netlist: text_of(netlist).replace("__or2_", "__and2_"))
    status, _, errors = run("scan", parse.path, "-o", "scanned.v")
    assert status == 1
    assert "changed what awkward does" in errors
    assert not (tmp_path / "scanned.v").exists()
