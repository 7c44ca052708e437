"""The parts of sign-off that let it scale, and a design with blocks in which faults are planted."""

import re
import shutil
from collections import Counter
from dataclasses import replace

import klayout.rdb
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from klayout.db import Box, CellInstArray, DBox, Layout, Region, Trans

import fftforge
from fftforge.errors import ToolError
from fftforge.flow.harden import run as harden
from fftforge.flow.harden.blocks import BlockRun, harden_blocks
from fftforge.flow.harden.design import verilog_design
from fftforge.flow.harden.forecast import forecast
from fftforge.flow.netlist.routed import read_routed
from fftforge.flow.record import Record
from fftforge.flow.runtime.progress import Progress
from fftforge.flow.staleness import code_digest
from fftforge.flow.steps.drc.block_edges import trim_blocks
from fftforge.flow.steps.drc.tile_reports import join_klayout, join_magic
from fftforge.flow.steps.drc.tiles import read_layout, write_tiles
from fftforge.flow.steps.lvs import fillers
from fftforge.flow.steps.timing.spef import write_joined

BLOCK = "fftforge_latch_ram_32x12"
OVERRIDES = {"size": 64, "memory": "latches", "latch_macro_bits": 256, "scan": True}
CONFIG = fftforge.load_config("openram_small", OVERRIDES | {"drc_window_cells": 2000})
MET2, VIA2, MET3 = (69, 20), (69, 44), (70, 20)
SPOTS = st.lists(st.tuples(st.integers(0, 120), st.integers(0, 12)), min_size=2, max_size=40, unique=True)


def shapes(layout, layer, cell="top"):
    return Region(layout.cell(cell).begin_shapes_rec(layout.layer(*layer)))


def too_close(layout):
    return {pair.bbox() for pair in shapes(layout, MET2).space_check(400).each()}


@settings(max_examples=30)
@given(SPOTS, st.integers(1, 9))
def test_tiles_find_just_what_the_whole_layout_has(tmp_path_factory, spots, most):
    layout = Layout()
    top, *kinds = map(layout.create_cell, ("top", "gate", "VIA_12"))
    for cell in kinds:
        cell.shapes(layout.layer(*MET2)).insert(Box(0, 0, 700, 700))
    for number, (x, y) in enumerate(spots):
        top.insert(CellInstArray(kinds[number % 2].cell_index(), Trans(1000 * x, 1000 * y)))
    top.shapes(layout.layer(*MET2)).insert(Box(0, -900, 121_000, -200))
    expected, found = too_close(layout), set()
    for tile in write_tiles(layout, "top", tmp_path_factory.mktemp("tiles"), most, 0.4):
        markers = too_close(read_layout(tile.gds))
        found |= {box for box in markers if box.to_dtype(0.001).touches(tile.box)}
    assert found == expected


def test_only_markers_that_touch_their_tile_count_and_each_counts_once(tmp_path):
    layout = Layout()
    top, *cells = map(layout.create_cell, ("top", "left", "right"))
    for cell, x in zip(cells, (0, 10_000), strict=True):
        cell.shapes(layout.layer(*MET2)).insert(Box(0, 0, 1000, 1000))
        top.insert(CellInstArray(cell.cell_index(), Trans(x, 0)))
    left, right = write_tiles(layout, "top", tmp_path, 1, 20)
    cut, reports = left.box.right, {tile: tile.gds.with_suffix(".report") for tile in (left, right)}

    for tile, starts in ((left, (0, cut - 0.5, cut + 5)), (right, (cut - 5, cut - 0.5))):
        boxes = "".join(f" {x:.3f}um 0.000um {x + 1:.3f}um 1.000um\n" for x in starts)
        reports[tile].write_text(f"top\n{'-' * 40}\nToo narrow\n{'-' * 40}\n{boxes}")
    assert join_magic(reports, "top", tmp_path / "joined") == 2
    assert "Too narrow" in (tmp_path / "joined").read_text()

    for tile, markers in ((left, ("left", "top", "unknown")), (right, ("left", "top"))):
        database = klayout.rdb.ReportDatabase()
        for cell in markers:
            rule = database.create_category(f"in_{cell}_of_{tile.gds.stem}")
            database.create_item(database.create_cell(cell), rule).add_value(DBox(0, 0, 1, 1))
        database.save(str(reports[tile]))
    assert join_klayout(reports, "top", tmp_path / "joined") == 3
    assert "tile1" not in (tmp_path / "joined").read_text()


@pytest.fixture
def around_a_block(tmp_path):
    """Two turned blocks, each with a wire at its edge and one in its middle that a via joins to met3."""
    layout = Layout()
    block = layout.create_cell("block")
    for layer, box in (
        ((235, 4), Box(0, 0, 50_000, 50_000)),
        (MET2, Box(0, 1000, 300, 9000)),
        (MET2, Box(25_000, 20_000, 25_300, 45_000)),
        (VIA2, Box(25_050, 20_050, 25_250, 20_250)),
        (MET3, Box(25_000, 20_000, 40_000, 20_300)),
    ):
        block.shapes(layout.layer(*layer)).insert(box)
    layout.write(str(tmp_path / "block.gds"))
    top, places = layout.create_cell("top"), (Trans(), Trans(Trans.M90, 200_000, 0))
    for place in places:
        top.insert(CellInstArray(block.cell_index(), place))
    top.shapes(layout.layer(72, 20)).insert(Box(0, 20_000, 200_000, 22_000))
    return layout, places[1], lambda: trim_blocks(layout, "top", {"block": tmp_path / "block.gds"})


@pytest.mark.parametrize("wire", [Box(-400, 2000, -100, 3000), Box(25_400, 40_000, 25_700, 41_000)])
def test_a_trimmed_block_keeps_just_what_a_wire_comes_near(around_a_block, wire):
    layout, place, trim = around_a_block
    layout.cell("top").shapes(layout.layer(*MET2)).insert(place * wire)
    expected = too_close(layout)
    trim()
    assert too_close(layout) == expected != set()
    assert [shapes(layout, layer, "block").merged().count() for layer in (MET2, VIA2, MET3)] == [1, 0, 0]


def test_a_via_in_a_trimmed_block_keeps_its_metals(around_a_block):
    layout, place, trim = around_a_block
    layout.cell("top").shapes(layout.layer(*VIA2)).insert(place * Box(25_350, 20_050, 25_550, 20_250))
    trim()
    assert [shapes(layout, layer, "block").merged().count() for layer in (MET2, VIA2, MET3)] == [1, 1, 1]


def test_a_block_that_differs_from_the_one_checked_stays_whole(around_a_block):
    layout, _, trim = around_a_block
    layout.cell("block").shapes(layout.layer(*MET2)).insert(Box(25_400, 40_000, 25_700, 41_000))
    trim()
    assert len(too_close(layout)) == 2


def test_only_fill_cells_on_the_same_nets_are_left_out():
    decap = "sky130_fd_sc_hd__decap_3"
    lines = ("X0 G G P P", "X1 G G P P", "X2 G G\n+ P P", "X3 G G lost P")
    spice, in_spice = fillers.thin_spice(".subckt top\n" + "".join(f"{line} {decap}\n" for line in lines))
    assert re.findall(r"X\d", spice) == ["X0", "X2", "X3"]
    verilog, in_verilog = fillers.thin_verilog(
        "".join(f" {decap} f{n} (.A(G),\n .B(P));\n" for n in range(3))
    )
    assert re.findall(r" f\d", verilog) == [" f0"]
    assert fillers.miscounted(in_verilog, in_spice) == [f"{decap}: 3 in the netlist, 4 in the layout\n"]
    assert fillers.miscounted(in_verilog + Counter([decap]), in_spice) == []


def test_a_net_runs_on_into_each_block_that_it_enters(tmp_path):
    head = "*C_UNIT 1 PF\n*NAME_MAP\n"
    (tmp_path / "outer").write_text(
        f"{head}*1 n\n*2 driver\n*3 a\\.0\n*4 b\n\n*D_NET *1 7\n*CONN\n*I *2:X O\n*I *3:d I\n*I *4:d I\n"
        "*CAP\n1 *3:d 1\n2 *9:9 *3:d 2\n3 *4:d 4\n*RES\n1 *2:X *3:d 10\n2 *3:d *4:d 20\n*END\n"
    )
    (tmp_path / "inner").write_text(
        f"{head}*1 d\n*2 gate\n*3 q\n\n*D_NET *1 8\n*CONN\n*P d I\n*I *2:A I\n*CAP\n1 d 8\n"
        "*RES\n1 d *2:A 30\n*END\n\n*D_NET *3 5\n*CONN\n*I *2:Y O\n*CAP\n1 *2:Y 5\n*RES\n*END\n"
    )
    write_joined(
        tmp_path / "outer", {"ram": tmp_path / "inner"}, {"a.0": "ram", "b": "ram"}, tmp_path, 1.5, {}
    )
    assert (tmp_path / "top.spef").read_text().partition("*D_NET ")[2] == (
        "*1 24\n*CONN\n*I *2:X O\n*I a\\.0/gate:A I\n*I b/gate:A I\n*CAP\n1 *1:1 12\n2 *1:2 12\n"
        "*RES\n1 *2:X *1:1 10\n2 *1:1 *1:2 20\n3 *1:1 a\\.0/gate:A 30\n4 *1:2 b/gate:A 30\n*END\n"
    )
    second = (tmp_path / "block1.spef").read_text()
    assert "*2 b/gate\n" in second
    assert re.findall(r"D_NET \S+", second) == ["D_NET *3"]


def test_the_pins_of_cells_that_are_left_out_become_ends_of_their_wires(tmp_path):
    head = "*C_UNIT 1 PF\n*NAME_MAP\n"
    (tmp_path / "outer").write_text(f"{head}*1 a\n")
    (tmp_path / "inner").write_text(
        f"{head}*1 n\n*2 gate\n*3 word\\.0\n*4 buffer\n*5 q\n\n*D_NET *1 3\n*CONN\n*I *2:X O\n*I *3:D I\n"
        "*I *4:A I\n*CAP\n1 *3:D 3\n*RES\n1 *2:X *3:D 10\n2 *3:D *4:A 20\n*END\n\n"
        "*D_NET *5 5\n*CONN\n*I *3:Q O\n*I *2:A I\n*CAP\n1 *3:Q 5\n*RES\n1 *3:Q *2:A 5\n*END\n"
    )
    write_joined(tmp_path / "outer", {"r": tmp_path / "inner"}, {"a": "r"}, tmp_path, 1, {"r": {"word.0"}})
    assert (tmp_path / "block0.spef").read_text().partition("*D_NET ")[2] == (
        "*1 3\n*CONN\n*I *2:X O\n*I *4:A I\n*CAP\n1 *1:1000000 3\n"
        "*RES\n1 *2:X *1:1000000 10\n2 *1:1000000 *4:A 20\n*END\n"
    )


def block_of(folder, name, body, bits):
    source = folder / f"{name}.v"
    source.write_text(f"module {name}(input clk, input [7:0] d, output reg [7:0] q);\n{body}\nendmodule\n")
    return BlockRun(verilog_design([source], name, overrides={"utilization": 15}), folder / "cache", bits)


def test_the_estimate_leaves_out_a_block_that_is_in_the_cache(tmp_path, build_core):
    block, tools = block_of(tmp_path, "ram", "", 100_000), {"pdk": "this"}
    cold = forecast(build_core("tiny8"), [block], tools)
    record = Record(block.runs / "ram/result.json", "passed", config=block.design.resolved(), tools=tools)
    record.code = code_digest(harden.__name__)
    for stale in ({"code": "older"}, {"config": {}}, {"steps": [{"name": "deleted"}]}):
        replace(record, **stale).save()
        assert forecast(build_core("tiny8"), [block], tools) == cold
    record.save()
    warm = forecast(build_core("tiny8"), [block], tools)
    assert "to build" in cold[0]
    assert warm[0] == "Block ram: in the cache"
    assert int(re.findall(r"(\d+) min", cold[-1])[0]) > 10 * int(re.findall(r"(\d+) min", warm[-1])[0])
    assert forecast(build_core("tiny8"), [block], {"pdk": "another"}) == cold


@pytest.mark.long
def test_a_block_that_fails_leaves_the_other_in_the_cache(tmp_path):
    good = block_of(tmp_path, "good", "always @(posedge clk) q <= q + d;", 1)
    first, second = (Record(tmp_path / name / "result.json") for name in ("first", "second"))
    with pytest.raises(ToolError, match="the macro bad failed"):
        harden_blocks(first, [good, block_of(tmp_path, "bad", "?", 2)], harden._harden_block, Progress("top"))
    [built] = harden_blocks(second, [good], harden._harden_block, Progress("top"))
    assert built.file("gds").is_relative_to(tmp_path / "second")
    assert [(step["name"], step["reused"]) for step in first.steps + second.steps] == [
        ("block-good", False),
        ("block-good", True),
    ]


@pytest.fixture(scope="session")
def with_blocks(made_once):
    record = fftforge.read_record(
        made_once("blocks", lambda runs: fftforge.harden(CONFIG, runs)) / CONFIG.name
    )
    assert record.passed, record.failures
    return record


@pytest.fixture
def copy(with_blocks, tmp_path):
    return shutil.copytree(with_blocks.path.parent, tmp_path / CONFIG.name)


def failed(record):
    return {check for check, verdict in record.checks.items() if verdict == "failed"}


def test_an_fft_with_latch_macros_scan_and_self_test_hardens(with_blocks):
    assert set(with_blocks.checks.values()) == {"passed"}
    assert "lower bound at 95% confidence" in with_blocks.methods["test_coverage"]
    assert with_blocks.file("lef").read_text().count("ANTENNAGATEAREA") > 10
    assert with_blocks.file("netlist").read_text().count(BLOCK) == 2
    assert with_blocks.metrics["power_mw"] > 0
    block = fftforge.read_record(with_blocks.path.parent / with_blocks.blocks[BLOCK])
    assert block.checks["lvs"] == "passed"
    assert "through the blocks" in with_blocks.methods["fmax_mhz"]
    assert all("block" in with_blocks.methods[check] for check in ("drc", "lvs", "antenna", "setup", "hold"))
    assert with_blocks.usage["peak_memory_mb"] > 100
    assert f"block-{BLOCK}" in [step["name"] for step in with_blocks.steps]
    pins = re.findall(r"DIRECTION (\w+) ;\s+USE SIGNAL ;(.*?)PORT", block.file("lef").read_text(), re.S)
    assert len(pins) == 37
    assert all(("GATEAREA" if direction == "INPUT" else "DIFFAREA") in areas for direction, areas in pins)


@pytest.mark.long
def test_a_wire_of_the_top_too_close_to_one_deep_in_a_block_fails_drc(copy, plant_in):
    def add_wire(path):
        layout = read_layout(path)
        placed = next(each for each in layout.top_cell().each_inst() if each.cell.name == BLOCK)
        metal = shapes(layout, MET2, BLOCK).merged()
        wires = (box.moved(box.width() + 100, 0) for box in (wire.bbox() for wire in metal.each()))
        wire = next(
            box
            for box in wires
            if box.inside(placed.cell.bbox().enlarged(-20_000)) and metal.interacting(Region(box)).is_empty()
        )
        layout.top_cell().shapes(layout.layer(*MET2)).insert(placed.trans * wire)
        layout.write(str(path))

    plant_in(copy / "steps/gds", f"{CONFIG.name}.gds", add_wire)
    record = fftforge.harden(CONFIG, copy.parent)
    assert "drc" in failed(record)
    assert any("DRC with KLayout" in failure for failure in record.failures)
    database = klayout.rdb.ReportDatabase()
    database.load(str(copy / "steps/klayout_drc/reports/drc.klayout.lyrdb"))
    assert "m2.2" in [rule.name() for rule in database.each_category()]
    assert (copy / "steps/klayout_drc/tile1.gds").is_file()


@pytest.mark.long
def test_faults_in_a_blocks_wires_are_found_only_by_looking_through_it(copy, monkeypatch):
    def adopt_with_faults(record, block, adopt=harden.adopt_block):
        macro = adopt(record, block)
        head, *nets = macro.parasitics["max"].read_text().split("*D_NET ")
        read, lost, *_ = (at for at, net in enumerate(nets) if re.search(r":Q O \*D \w+dlxtp", net))
        nets[read] = re.sub(r"(\*CAP\n1 \S+) \S+", r"\1 20", nets[read])
        del nets[lost]
        (faulty := copy / "faulty.spef").write_text("*D_NET ".join([head, *nets]))
        # A long wire from one of the block's pins. On a lower metal, it might not yet reach a gate.
        text, start = (
            macro.layout.read_text(),
            read_routed(macro.layout).ports["write_data[0]"].partition(" RECT")[0],
        )
        spot = start.removeprefix("met2")
        longer = rf"\g<0>met2{spot} M2M3_PR NEW met3{spot} M3M4_PR NEW met4{spot} ( * 3000000 ) NEW "
        (layout := copy / "faulty.def").write_text(
            re.sub(r"\( PIN write_data\[0\] \)[^;]*?ROUTED ", longer, text)
        )
        return replace(macro, layout=layout, parasitics=macro.parasitics | {"max": faulty})

    monkeypatch.setattr(harden, "adopt_block", adopt_with_faults)
    record = fftforge.harden(CONFIG, copy.parent)
    assert failed(record) == {"setup", "slew", "capacitance", "antenna"}
    antenna, late, unwired, *_ = record.failures
    assert antenna.startswith("antenna: Antennas through the blocks: 2 nets")
    assert re.match(r"setup: Timing through the blocks: slack is -\S+ ns at max_ss_", late)
    assert "2 nets lack their parasitics" in unwired
    assert record.metrics["fmax_mhz"] < CONFIG.clock_mhz
    assert [step["name"] for step in record.steps if not step["reused"]] == [
        "timing_with_blocks",
        "antenna_with_blocks",
    ]


@pytest.mark.long
def test_a_pipeline_with_a_ring_hardens_and_is_no_faster_than_the_ring(tmp_path):
    keys = {"size": 64, "data_width": 6, "stage_widths": [6] * 6, "scaling": "sqrt", "latch_macro_bits": 256}
    record = fftforge.harden(fftforge.load_config("tiny8", keys | {"bist": True, "scan": True}), tmp_path)
    assert set(record.checks.values()) == {"passed"}
    [(name, path)] = record.blocks.items()
    assert name.startswith("fftforge_latch_ring_")
    ring = fftforge.read_record(record.path.parent / path)
    assert (
        "dlxtp"
        not in (record.steps_folder / "timing_with_blocks/hierarchy.v").read_text().partition("endmodule")[0]
    )
    assert all(record.metrics[name] <= ring.metrics[name] for name in ("fmax_mhz", "hold_slack_ns"))
