from collections import Counter

import pytest
from klayout import db, rdb

from fftforge.flow.memories.layout.extraction import Extracted
from fftforge.flow.memories.layout.lvs import compare
from fftforge.flow.memories.layout.rules import klayout_markers
from fftforge.flow.memories.timing.lumping import lump
from fftforge.pdk_config.characterize.circuit import Transistor

SPICE = """
.SUBCKT inverter A Z vdd gnd
Xp Z A vdd vdd sky130_fd_pr__pfet_01v8 m=2 w=1u l=0.15u
Xn Z A gnd gnd sky130_fd_pr__nfet_01v8 m=1 w=0.5u l=0.15u
.ENDS
.SUBCKT ram in other out vccd1 vssd1
Xfirst in middle vccd1 vssd1 inverter
Xsecond middle out vccd1 vssd1 inverter
Xload1 other end1 vccd1 vssd1 inverter
Xload2 other end2 vccd1 vssd1 inverter
.ENDS
"""


def inverter(source, result, width=0.5):
    sizes = {"l": 0.15, "ad": 0.1, "as": 0.3, "pd": 1, "ps": 1}
    return [
        Transistor("pfet_01v8", (result, source, "vccd1", "vccd1"), sizes | {"w": 1}),
        Transistor("pfet_01v8", ("vccd1", source, result, "vccd1"), sizes | {"w": 1}),
        Transistor("nfet_01v8", (result, source, "vssd1", "vssd1"), sizes | {"w": width}),
    ]


def chain(first=("in", "a"), second=("a", "out"), load=("other", "c")):
    return [*inverter(*first), *inverter(*second), *inverter("other", "b"), *inverter(*load)]


@pytest.fixture
def spice(tmp_path):
    (tmp_path / "ram.sp").write_text(SPICE)
    return tmp_path / "ram.sp"


def test_the_same_circuit_gets_the_schematics_names(spice):
    assert compare(chain(), spice) == {"a": "middle", "b": "end1", "c": "end2"}


@pytest.mark.parametrize(
    "faulty",
    [
        pytest.param(chain()[1:], id="a finger less"),
        pytest.param(chain(first=("in", "a", 0.42)), id="a width"),
        pytest.param(chain(second=("cut", "out")), id="an open"),
        pytest.param(chain(load=("other", "b")), id="a short"),
        pytest.param(chain(first=("other", "a"), load=("in", "c")), id="another pin"),
        pytest.param([each._replace(nets=(*each.nets[:3], "vssd1")) for each in chain()], id="a well"),
    ],
)
def test_a_difference_is_found(faulty, spice):
    assert compare(faulty, spice) is None


def test_a_marker_is_waived_only_by_its_rule_and_in_a_bit_cell(tmp_path):
    layout = db.Layout()
    names = ("top", "sram", "sky130_fd_bd_sram__openram_dp_cell")
    top, macro, bit_cell = map(layout.create_cell, names)
    bit_cell.shapes(layout.layer(68, 20)).insert(db.DBox(0, 0, 3, 2))
    macro.shapes(layout.layer(68, 20)).insert(db.DBox(0, 0, 50, 50))
    macro.insert(db.DCellInstArray(bit_cell, db.DVector(10, 10)))
    top.insert(db.DCellInstArray(macro, db.DVector(100, 0)))
    layout.write(str(tmp_path / "top.gds"))

    database, waived = rdb.ReportDatabase(), "MR_mcon.CON.10"
    cells = [database.create_cell(name) for name in names]
    rules = {name: database.create_category(name) for name in (waived, "another")}
    inside = [(waived, 2, 0, 0), (waived, 1, 11, 10), (waived, 0, 111, 10)]
    outside = [(waived, 1, 0, 0), (waived, 1, 12.5, 10), (waived, 0, 11, 10), ("another", 2, 0, 0)]
    for rule, cell, x, y in inside + outside:
        database.create_item(cells[cell], rules[rule]).add_value(db.DPolygon(db.DBox(x, y, x + 1, y + 1)))
    database.save(str(tmp_path / "drc.lyrdb"))

    found = klayout_markers(tmp_path / "drc.lyrdb", tmp_path / "top.gds")
    assert found == (Counter({waived: 3}), Counter({waived: 3, "another": 1}))


def test_nets_that_are_driven_alike_become_one():
    columns = [each for bit in range(5) for pair in ("in", "mid") for each in column(pair, bit)]
    circuit = Extracted(columns, [(f"mid{bit}", "vssd1", 0.01) for bit in range(5)])
    inputs = {f"in{bit}": "many" if bit else "one" for bit in range(5)}
    lumped = lump(circuit, inputs, {"out0": "watched"})
    assert sorted(each.sizes["m"] for each in lumped.transistors) == [1, 1, 2, 2, 4, 4, 8, 8]
    assert [each.sizes["m"] for each in lumped.transistors if "watched" in each.nets] == [2, 1]
    assert sorted(line.split()[-1] for line in lumped.others) == ["0.01p", "0.04p"]


def column(source, bit):
    return inverter(f"{source}{bit}", f"{'mid' if source == 'in' else 'out'}{bit}")
