import re
import subprocess

import klayout.db
import pytest

from fftforge.errors import InputError
from fftforge.flow import tools
from fftforge.flow.tools.pdk import packages
from fftforge.pdk_config import views
from fftforge.pdk_config.sky130 import sources
from fftforge.pdk_config.sky130.cells import CELLS, PHYSICAL
from fftforge.pdk_config.sky130.kit import CELL_LIBRARY
from fftforge.pdk_config.sky130.technology import LIBRARY


def run(name, *arguments, folder):
    done = subprocess.run([tools.program(name), *arguments], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def test_librelane_accepts_the_kit(kit, tmp_path):
    from librelane.flows import Flow

    (tmp_path / "top.v").touch()
    design = {"DESIGN_NAME": "top", "VERILOG_FILES": [str(tmp_path / "top.v")]}
    classic = Flow.factory.get("Classic")
    config = classic(design, design_dir=str(tmp_path), pdk="sky130A", pdk_root=str(kit.root)).config
    assert tuple(config["STA_CORNERS"]) == kit.corners == sources.CORNERS
    assert [str(each[0]) for each in config["LIB"].values()] == [
        str(kit.liberty(each)) for each in kit.corners
    ]
    assert "not the foundry's" in kit.timing_library
    with pytest.raises(InputError, match="this PDK has nom_tt"):
        kit.liberty("tt")


def test_the_router_is_told_of_all_the_metal_in_each_cell(kit):
    gds = klayout.db.Layout()
    gds.read(str(kit.cell_lefs[0].parents[1] / f"gds/{LIBRARY}.gds"))
    macros = dict(
        re.findall(rf"(?s)MACRO {LIBRARY}__(\w+)\n(.*?)\nEND {LIBRARY}", kit.cell_lefs[0].read_text())
    )
    for cell in CELLS + PHYSICAL:
        declared = klayout.db.Region()
        for shapes in re.findall(r"LAYER met1 ;((?:\s+RECT[^;]*;)+)", macros[cell]):
            for corners in re.findall(r"RECT([^;]*);", shapes):
                declared.insert(klayout.db.DBox(*map(float, corners.split())).to_itype(gds.dbu))
        drawn = klayout.db.Region(gds.cell(f"{LIBRARY}__{cell}").begin_shapes_rec(gds.layer(68, 20)))
        assert not drawn.is_empty() and (drawn ^ declared).is_empty(), cell
    assert "ANTENNADIFFAREA" in macros["diode_2"] and "ANTENNACELL" in macros["diode_2"]


def neighbours_that_break_the_nitride_rule(layout, cell):
    def both_ways(name):
        shapes, outline = (
            klayout.db.Region(layout.cell(f"{LIBRARY}__{name}").begin_shapes_rec(layout.layer(*layer)))
            for layer in ((95, 20), (81, 4))
        )
        width = outline.bbox().width()
        return width, [shapes, shapes.transformed(klayout.db.Trans(klayout.db.Trans.M90, width, 0))]

    width, left_ones = both_ways(cell)
    return [
        other
        for other in CELLS + PHYSICAL
        if any(
            not (left.moved(-width, 0) + right).space_check(270).is_empty()
            for left in left_ones
            for right in both_ways(other)[1]
        )
    ]


def test_the_tie_cell_may_stand_beside_any_cell(kit):
    ours, packaged = klayout.db.Layout(), klayout.db.Layout()
    ours.read(str(next(kit.root.rglob("*.gds"))))
    assert neighbours_that_break_the_nitride_rule(ours, "conb_1") == []
    for cell in CELLS + PHYSICAL:
        packaged.read(str(views.cell_file(packages() / CELL_LIBRARY, cell, "gds")))
    assert neighbours_that_break_the_nitride_rule(packaged, "conb_1") == ["and3_1"]


def test_yosys_maps_each_kind_of_storage(kit, tmp_path):
    (tmp_path / "top.v").write_text("""
        module top (input clk, a, b, d, input [3:0] word, output reg [4:0] q, output reg [3:0] gated);
          always @(posedge clk) q[0] <= d;
          always @(posedge clk) if (a) q[1] <= d;
          always @(posedge clk, negedge a) if (!a) q[2] <= 0; else q[2] <= d;
          always @(posedge clk, negedge a) if (!a) q[3] <= 1; else q[3] <= d;
          always @* if (a) q[4] = d;
          always @(posedge clk) if (b) gated <= word;
        endmodule""")
    (tmp_path / "cells.lib").symlink_to(kit.liberty())
    (tmp_path / "latch.v").symlink_to(next(kit.root.rglob("latch_map.v")))
    script = "read_verilog top.v; synth; clockgate -liberty cells.lib -min_net_size 4; techmap -map latch.v"
    run("yosys", "-q", "-p", f"{script}; dfflibmap -liberty cells.lib; write_verilog out.v", folder=tmp_path)
    used = set(re.findall(rf"{LIBRARY}__(\w+)_", (tmp_path / "out.v").read_text()))
    assert used == {"dfxtp", "edfxtp", "dfrtp", "dfstp", "dlxtp", "dlclkp"}


@pytest.mark.parametrize("timed", [False, True])
def test_the_models_shift_across_a_clock_gate(kit, tmp_path, timed):
    (tmp_path / "bench.v").write_text(f"""`timescale 1ns / 1ps
        module bench;
          reg clk = 0, d = 0;
          wire gated, first, second;
          {LIBRARY}__dlclkp_1 gate (.CLK(clk), .GATE(1'b1), .GCLK(gated));
          {LIBRARY}__dfxtp_1 one (.CLK(clk), .D(d), .Q(first));
          {LIBRARY}__dfxtp_1 two (.CLK(gated), .D(first), .Q(second));
          initial begin
            {'$sdf_annotate("bench.sdf");' if timed else ""}
            repeat (4) begin #5 clk = 1; #5 clk = 0; d = !d; $write(second); end
          end
        endmodule""")
    (tmp_path / "bench.sdf").write_text(
        f'(DELAYFILE (TIMESCALE 1ns) (CELL (CELLTYPE "{LIBRARY}__dfxtp_1") (INSTANCE one)'
        " (DELAY (ABSOLUTE (IOPATH CLK Q (0.3:0.3:0.3) (0.3:0.3:0.3))))))"
    )
    models = kit.verilog_models(timed=timed)
    assert (
        run("iverilog", "-gspecify", "-s", "bench", "-o", "bench", "bench.v", *models, folder=tmp_path) == ""
    )
    assert run("vvp", "bench", folder=tmp_path) == "x010"


def test_a_corner_that_the_foundry_data_lacks_is_ours_and_says_so(tmp_path):
    others = ("ff_100C_1v95", "ss_n40C_1v60", "ff_n40C_1v95")
    for name in (f"lib/{LIBRARY}__tt_025C_1v80.lib", *(f"lib/{LIBRARY}__{each}.lib.gz" for each in others)):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    with pytest.raises(InputError, match=r"no rcx/rules\.openrcx\.sky130A\.nom\.calibre"):
        sources.from_folder(tmp_path)
    (tmp_path / "rcx").mkdir()
    for wires in ("nom", "min", "max"):
        (tmp_path / f"rcx/rules.openrcx.sky130A.{wires}.calibre").touch()
    data = sources.from_folder(tmp_path)
    assert data.description == "foundry, but ss_100C_1v60 characterised by fftforge"
    assert [path.is_relative_to(tmp_path) for path in data.liberty.values()] == [
        True,
        False,
        True,
        True,
        True,
    ]
