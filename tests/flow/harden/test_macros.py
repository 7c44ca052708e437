import itertools

import klayout.db
import klayout.rdb
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fftforge
from fftforge.flow import tools
from fftforge.flow.steps.floorplan.block_plan import plan_blocks
from fftforge.flow.steps.floorplan.macro_plan import Outline, plan_floor
from fftforge.flow.steps.lvs.buses import split_in_spice, split_in_verilog
from fftforge.hdl.block_sizes import BlockSizes
from fftforge.hdl.emit.conversion import with_real_latches
from fftforge.hdl.emit.single_memory import SingleMemory
from fftforge.hdl.memory.latches.bank import LatchBank
from fftforge.sim.benches.memory_bench import contract_failures

SIDES = st.floats(40, 700)


@given(st.lists(st.tuples(SIDES, SIDES), min_size=1, max_size=12), st.floats(0, 1e6))
def test_macros_keep_apart_and_leave_room_for_the_cells(sizes, room):
    plan = plan_floor([Outline(str(at), *size) for at, size in enumerate(sizes)], room, 15)
    assert sorted(int(spot.name) for spot in plan.spots) == list(range(len(sizes)))
    boxes = [klayout.db.DBox(0, 0, *sizes[int(spot.name)]).moved(spot.x, spot.y) for spot in plan.spots]
    assert all(box.enlarged(13).inside(klayout.db.DBox(0, 0, plan.width, plan.height)) for box in boxes)
    assert not any(one.enlarged(29).overlaps(other) for one, other in itertools.combinations(boxes, 2))
    left, bottom = min(box.left for box in boxes), min(box.bottom for box in boxes)
    assert left * plan.height + bottom * (plan.width - left) >= room


@given(st.lists(st.tuples(SIDES, SIDES), min_size=1, max_size=12), st.floats(0, 1e6))
def test_blocks_face_the_logic_and_leave_room_for_the_cells(sizes, room):
    plan = plan_blocks([Outline(str(at), *size) for at, size in enumerate(sizes)], room, 15)
    assert sorted(int(spot.name) for spot in plan.spots) == list(range(len(sizes)))
    die = klayout.db.DBox(0, 0, plan.width, plan.height)
    boxes = [klayout.db.DBox(0, 0, *sizes[int(spot.name)]).moved(spot.x, spot.y) for spot in plan.spots]
    assert all(box.inside(die) for box in boxes)
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
    for spot, box in zip(plan.spots, boxes, strict=True):
        edge = box.top if spot.flipped else box.bottom - 60
        before_pins = klayout.db.DBox(box.left, edge, box.right, edge + 55).moved(0, 0 if spot.flipped else 5)
        assert before_pins.inside(die)
        assert not any(before_pins.overlaps(other) for other in boxes)
    assert die.area() - sum(box.enlarged(0, 7).area() for box in boxes) >= room


def banked(depth, width):
    design = SingleMemory("ram", depth, width, "latches", block_sizes=BlockSizes(1))
    return design, design.module().blocks(), with_real_latches(design.verilog())


@pytest.mark.parametrize(
    ("depth", "width", "bank"), [(37, 3, (37, 3)), (63, 1, (64, 1)), (520, 2, (256, 2)), (32, 51, (32, 26))]
)
def test_banks_behave_as_the_ram_that_they_replace(depth, width, bank):
    design, blocks, verilog = banked(depth, width)
    assert [block.macro for block in blocks] == [LatchBank(*bank)]
    assert contract_failures(design, tools.program, verilog) == []


def test_a_wrong_read_select_in_a_bank_is_seen():
    design, _, verilog = banked(32, 3)
    select = "read_address[3:0] == 4'd11"
    assert verilog.count(select) == 1
    assert contract_failures(design, tools.program, verilog.replace(select, select.replace("11", "10")))


def test_a_small_ram_stays_as_it_is():
    plain, small, large = (
        SingleMemory("ram", 64, 8, "latches", block_sizes=bits and BlockSizes(bits)).module()
        for bits in (None, 513, 512)
    )
    assert large.blocks()
    assert small.verilog() == plain.verilog()


def test_both_netlists_name_a_macros_bits_alike():
    verilog = split_in_verilog(" ram u (.en(e),\n .d({\\a[1] ,\n b}));\n other v (.d({c, d}));", ["ram"])
    assert " ".join(verilog.split()) == "ram u (.en(e), .d_0_(b ), .d_1_(\\a[1] )); other v (.d({c, d}));"
    spice = ".subckt ram en d[0]\n+ d[1]\n.ends\n.subckt top d[0]\n"
    assert split_in_spice(spice, ["ram"]) == ".subckt ram en d_0_\n+ d_1_\n.ends\n.subckt top d[0]\n"


@pytest.mark.long
def test_an_fft_with_openram_macros_hardens(shared, monkeypatch, tmp_path):
    monkeypatch.setenv("FFTFORGE_BIT_CELLS", str(shared / "sky130/bitcells"))
    record = fftforge.harden(fftforge.load_config("openram_small"), tmp_path)
    assert record.passed, record.failures
    assert record.file("netlist").read_text().count("sky130_sram_1rw1r") == 2
    assert record.metrics["drc_markers_in_macros"] > 0
    assert "MR_mcon.CON.10" in record.methods["drc_markers_in_macros"]
    # Each macro draws some 10 pJ in a cycle in which it is written and read.
    assert 0.1 < record.power[0]["groups_mw"]["memory"] < record.metrics["power_mw"] < 2
