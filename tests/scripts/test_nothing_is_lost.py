"""Every command that writes where the user says. Those of `scan` and `atpg` are with their other tests."""

from pathlib import Path

import pytest
from klayout import db

import fftforge as package
from fftforge.files import LEDGER

RECORD = Path(__file__).parents[2] / "docs/results/tiny8.json"
# The command, one of its outputs, and the function that does its work.
COMMANDS = [
    ("generate c8.yaml -o out", "out/c8_tb.v", "flow.commands.generate.core_files"),
    ("export c8.yaml -o out", "out/config.json", "flow.commands.export.core_files"),
    ("memory 8 4 --kind flops -o out", "out/ram_8x4.sdc", "flow.commands.memory_export._check"),
    ("compare tiny8.json --csv a.csv", "a.csv", "flow.dse.sources.read_record"),
    ("compare tiny8.json --html a.html", "a.html", "flow.dse.sources.read_record"),
    ("view box.gds --png a.png", "a.png", "flow.commands.view.draw_layout"),
    ("sqnr c8.yaml", "c8_sqnr.png", "flow.dse.studies.sqnr.make_core"),
    ("cycles c8.yaml -o a.svg", "a.svg", "flow.dse.studies.cycles.Scenario"),
    ("sweep grid.yaml -j 1", "runs/sweep-grid/report.csv", "flow.dse.sweep.runner.toolchain"),
]


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("c8.yaml").write_text("architecture: sdf\nsize: 8\n")
    Path("grid.yaml").write_text("base: c8.yaml\naxes: {data_width: [12]}\ndepth: model\n")
    Path("tiny8.json").write_bytes(RECORD.read_bytes())
    layout = db.Layout()
    layout.create_cell("top").shapes(layout.layer(68, 20)).insert(db.Box(1000, 1000))
    layout.write("box.gds")


def contents():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def plant(path, text="my own work"):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)


@pytest.mark.parametrize(("command", "output", "work"), COMMANDS, ids=[row[0] for row in COMMANDS])
def test_only_an_unchanged_output_is_replaced(fftforge, monkeypatch, command, output, work):
    def is_refused():
        before = contents()
        with monkeypatch.context() as patch:
            patch.setattr(f"fftforge.{work}", lambda *_, **__: pytest.fail("the work began"))
            done = fftforge(*command.split())
        return done.status == 2 and output in done.err and "--force" in done.err and contents() == before

    plant(output)
    assert is_refused()
    assert fftforge(*command.split(), "--force").status == 0
    assert b"my own work" not in Path(output).read_bytes()
    assert fftforge(*command.split()).status == 0
    with Path(output).open("ab") as file:
        file.write(b"\n")
    assert is_refused()


@pytest.mark.parametrize(
    ("command", "output"),
    [
        ("explore --size 8 --sqnr 30 --rate 1 -o best.yaml", "best.yaml"),
        ("explore --size 8 --sqnr 30 --rate 1", "runs/explore-8pt-30db-1msps/report.html"),
        ("bench --size 64", "runs/bench/bench.json"),
        ("bench --size 64 --runs .", "bench.png"),
    ],
)
def test_the_long_commands_refuse_at_once(fftforge, command, output):
    plant(output)
    before = contents()
    done = fftforge(*command.split())
    assert (done.status, contents()) == (2, before)
    assert f"{output}: exists" in done.err


def test_a_config_is_not_overwritten_by_its_export(fftforge):
    plant("config.json", '{"architecture": "sdf", "size": 8}')
    before = contents()
    assert fftforge("export", "config.json", "-o", ".").status == 2
    with pytest.raises(package.InputError, match=r"config\.json: exists"):
        package.export(package.load_config("config.json"), ".")
    assert contents() == before
    assert package.export(package.load_config("config.json"), ".", force=True)["verilog"].is_file()


def test_a_changed_config_replaces_its_own_files(fftforge):
    first = package.generate(package.load_config("c8.yaml"), "build/c8")["verilog"].read_text()
    assert fftforge("export", "c8.yaml", "--set", "size=16").status == 0
    assert Path("build/c8/c8.v").read_text() != first


def test_outputs_from_before_the_ledger_are_set_aside_once(fftforge):
    commands = ["export c8.yaml -o out", "compare tiny8.json --csv out/a.csv --html out/a.html"]
    assert all(fftforge(*command.split()).status == 0 for command in commands)
    Path("out", LEDGER).unlink()
    with Path("out/c8.v").open("a") as file:
        file.write("// my edit\n")
    earlier = {path: path.read_bytes() for path in Path("out").iterdir()}
    assert all(fftforge(*command.split()).status == 0 for command in 2 * commands)
    assert {path: Path(f"{path}.old").read_bytes() for path in earlier} == earlier
    Path("out", LEDGER).unlink()
    assert fftforge(*commands[0].split()).status == 2


def test_a_sweep_leaves_a_result_that_is_no_record(fftforge):
    plant(theirs := "runs/sweep-grid/data12/model/result.json", '{"mine": 1}')
    done = fftforge("sweep", "grid.yaml", "-j", 1)
    assert done.status and "not a record" in done.err
    assert Path(theirs).read_text() == '{"mine": 1}'
