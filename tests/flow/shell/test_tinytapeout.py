"""Tiny Tapeout's folder, around a hollow block."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from klayout import db

from fftforge.errors import InputError
from fftforge.flow import tools
from fftforge.flow.shell import geometry
from fftforge.flow.shell.tile_check import tile_problems
from fftforge.flow.shell.tinytapeout import tile_pins, tiles_of

GDS, LEF, NETLIST = "gds/tt_um_tiny8.gds", "lef/tt_um_tiny8.lef", "verilog/gl/tt_um_tiny8.v"


@pytest.fixture(scope="module")
def submitted(shelled, finished):
    record = finished(shelled("tinytapeout"))
    assert (record.checks, record.metrics["tiles"]) == ({"shell_lvs": "passed", "precheck": "passed"}, 1)
    return record.path.parent / "final/submission"


@pytest.fixture
def project(submitted, tmp_path):
    return Path(shutil.copytree(submitted, tmp_path / "project"))


def test_it_takes_the_fewest_tiles_or_is_refused(shelled):
    assert [tiles_of(shelled("tinytapeout", area).plan) for area in (12_000, 13_000, 54_000)] == [
        "1x1",
        "1x2",
        "2x2",
    ]
    with pytest.raises(InputError, match=r"has 300,000 um2 of cells.* room for 2\d\d,\d\d\d"):
        shelled("tinytapeout", 300_000)


def test_the_pins_are_the_templates(shared):
    (template,) = (shared / "sky130/shuttles/tinytapeout").rglob("tt_block_1x1_pg.def")
    words = template.read_text().split()
    for name, pin in tile_pins(111_520).items():
        placed = words.index("PLACED", words.index(name))
        assert [int(word) for word in words[placed + 2 : placed + 4]] == [
            pin.shape.rect.middle(axis) for axis in (0, 1)
        ]


def test_the_projects_own_test_passes_and_can_fail(project):
    info = yaml.safe_load((project / "info.yaml").read_text())
    assert len(info["pinout"]) == 24 and info["pinout"]["uio[5]"] == "out_strobe"
    assert all((project / "src" / name).is_file() for name in info["project"]["source_files"])
    environment = os.environ | tools.environment("iverilog", "vvp")
    environment["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), environment["PATH"]])

    def verdict():
        done = subprocess.run(["make"], cwd=project / "test", env=environment, capture_output=True, text=True)
        return done.stdout + done.stderr

    assert "PASS=1 FAIL=0" in verdict()
    replace(".in_data(ui_in[7:0])", ".in_data(~ui_in)")(project / "src/tt_um_tiny8.v")
    assert "PASS=0 FAIL=1" in verdict()


def replace(right, wrong):
    def plant(path):
        assert right in path.read_text()
        path.write_text(path.read_text().replace(right, wrong, 1))

    return plant


def in_layout(change):
    def plant(path):
        layout = geometry.read(path)
        change(layout, layout.top_cell())
        layout.write(str(path))

    return plant


@pytest.mark.parametrize(
    ("file", "plant", "complaint"),
    [
        (GDS, in_layout(lambda layout, _: layout.create_cell("stray")), "the top cell must be"),
        (
            GDS,
            in_layout(lambda layout, top: top.shapes(layout.layer(72, 20)).insert(db.Box(9, 9, 99, 99))),
            "72/20",
        ),
        (
            GDS,
            in_layout(lambda layout, top: top.shapes(layout.layer(68, 20)).insert(db.Box(99))),
            "lies outside",
        ),
        (GDS, in_layout(lambda layout, _: layout.clear_layer(layout.layer(235, 4))), "the boundary"),
        (
            GDS,
            in_layout(lambda layout, _: layout.rename_cell(layout.cell("tiny8").cell_index(), "a#b")),
            "has # or /",
        ),
        (GDS, in_layout(lambda layout, _: layout.clear_layer(layout.layer(71, 16))), "lacks the pin"),
        (LEF, replace("SIZE 161", "SIZE 162"), "the LEF's size"),
        (LEF, replace("143.830", "143.730"), "the pin clk is not the template's"),
        (LEF, replace("USE GROUND", "USE SIGNAL"), "VGND must be GROUND straps"),
        (NETLIST, replace("inout VPWR", "inout POWER"), "no port VPWR"),
        (NETLIST, replace("endmodule", "end"), "Yosys cannot read"),
    ],
)
def test_the_precheck_catches_a_planted_fault(project, file, plant, complaint):
    plant(project / file)
    assert complaint in "\n".join(tile_problems(project))
