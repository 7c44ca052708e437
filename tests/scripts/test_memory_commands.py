import json
from pathlib import Path

import pytest

from fftforge.flow.memories import bit_cells, campaign
from fftforge.hdl.emit.single_memory import SingleMemory
from fftforge.scripts.main import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command with --json on a computer without bit cells; gives its status and its document."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("FFTFORGE_BIT_CELLS", raising=False)
    monkeypatch.setattr(bit_cells, "_places", lambda: [tmp_path / "nowhere"])

    def with_json(line):
        with pytest.raises(SystemExit) as stop:
            main([*line.split(), "--json"])
        return stop.value.code, json.loads(capsys.readouterr().out)

    return with_json


def test_a_memory_is_checked_and_written(run):
    status, result = run("memory 100 7 --bist --clock-mhz 40")
    assert (status, result["kind"], result["bist_cycles"]) == (0, "latches", 6145)
    assert result["checks"] == dict.fromkeys(("rtl_sim", "latch_sim", "self_test"), "passed")
    assert result["files"]["verilog"] == "build/ram_100x7/ram_100x7.v"
    assert "output [6:0] bist_error_map," in Path(result["files"]["verilog"]).read_text()
    assert "set clock_period 25\n" in Path(result["files"]["constraints"]).read_text()
    assert "| `read_address` | input | 7 |" in Path(result["files"]["datasheet"]).read_text()


def test_a_deep_memory_says_what_was_skipped(run):
    status, result = run("memory 8192 32")
    assert (status, result["kind"]) == (0, "latches")
    assert result["checks"]["latch_sim"].startswith("skipped: ")


@pytest.mark.parametrize("name", ["dut", "write", "store", "wrapper"])
def test_the_self_test_alone_has_no_storage(run, name):
    status, result = run(f"memory 6 3 --kind external --bist --name {name} -o out")
    verilog = Path(f"out/{name}.v").read_text()
    assert (status, result["checks"]["self_test"], " cells " in verilog) == (0, "passed", False)
    assert "input [2:0] ram_read_data," in verilog


def test_a_memory_that_fails_its_check_replaces_nothing(run, monkeypatch):
    assert run("memory 4 4 --kind flops -o out")[0] == 0
    good = Path("out/ram_4x4.v").read_text()
    monkeypatch.setattr(SingleMemory, "verilog", lambda _: good.replace("<= write_data", "<= ~write_data"))
    status, result = run("memory 4 4 --kind flops -o out")
    assert (status, result["status"], result["checks"]["rtl_sim"]) == (1, "failed", "failed")
    assert Path("out/ram_4x4.v").read_text() == good


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("memory 1 8", "words: must be from 2"),
        ("memory 8 0", "width: must be from 1"),
        ("memory 8 8 --name a;b", "not a plain Verilog identifier"),
        ("memory 8 8 --name module", "not a plain Verilog identifier"),
        ("memory 8 8 --clock-mhz fast", "clock_mhz"),
        ("memory 8 8 --kind external", "needs --bist"),
        ("memory 16 8 --kind openram", "git clone"),
        ("bist tiny8", "--set bist=true"),
        ("bist tiny8 --set bist=true --openram-model", "has no macro"),
        ("bist openram_small --openram-model", "git clone"),
    ],
)
def test_bad_input_names_its_cause(run, line, cause):
    status, result = run(line)
    assert status == 2 and cause in result["error"]
    assert not Path("build").exists()


def test_bist_lists_the_memories_and_counts_the_faults(run):
    status, result = run("bist openram_small --faults 1")
    assert (status, result["cycles"]) == (0, 961)
    assert [(memory["bit"], memory["words"]) for memory in result["memories"]] == [(0, 16), (1, 16)]
    assert [(row["planted"], row["found"]) for row in result["faults"]] == [
        (2, 2),
        (2, 2),
        (12, 12),
        (10, 10),
    ]


def test_bist_fails_when_a_fault_is_missed(run, monkeypatch):
    convert = campaign.to_verilog
    blind = "assign ports_bist_fail = 0; wire unused = "
    monkeypatch.setattr(
        campaign, "to_verilog", lambda core: convert(core).replace("assign ports_bist_fail = ", blind)
    )
    status, result = run("bist tiny8 --set bist=true --faults 1")
    assert (status, result["status"]) == (1, "failed")
    assert {row["found"] for row in result["faults"]} == {0}
