import klayout.db as kdb
import pytest

from fftforge.flow.memories.layout.wiring import wiring_faults

LI1, CONTACT, MET1 = (67, 20), (67, 44), (68, 20)
# Each net runs along a row: from a pin on met1, down to li1 inside a cell.
ROWS = {"vccd1": "vdd", "vssd1": "GND", "din0[0]": "d", "din0[1]": "d"}


@pytest.fixture
def faults(tmp_path):
    def check(*, cut=None, bridge=None):
        layout = kdb.Layout()
        top, cell = layout.create_cell("ram"), layout.create_cell("cell")
        top.insert(kdb.CellInstArray(cell.cell_index(), kdb.Trans(80, 0)))
        for row, (pin, inner) in enumerate(ROWS.items()):
            y = 100 * row
            top.shapes(layout.layer(*MET1)).insert(kdb.Box(0, y, 100, y + 20))
            top.shapes(layout.layer(68, 5)).insert(kdb.Text(pin, 10, y + 10))
            cell.shapes(layout.layer(*LI1)).insert(kdb.Box(0, y, 100, y + 20))
            cell.shapes(layout.layer(67, 5)).insert(kdb.Text(inner, 90, y + 10))
            if pin != cut:
                top.shapes(layout.layer(*CONTACT)).insert(kdb.Box(85, y + 5, 95, y + 15))
            if pin == bridge:
                top.shapes(layout.layer(*MET1)).insert(kdb.Box(40, y, 50, y + 110))
        layout.write(str(tmp_path / "ram.gds"))
        return wiring_faults(tmp_path / "ram.gds")

    return check


@pytest.mark.parametrize(
    ("planted", "found"),
    [
        ({}, []),
        ({"cut": "vssd1"}, ["vssd1 is in 2 pieces"]),
        ({"cut": "din0[1]"}, ["din0[1] reaches no cell"]),
        ({"bridge": "vccd1"}, ["vssd1 touches vccd1"]),
        ({"bridge": "vssd1"}, ["vssd1 touches din0[0]"]),
        ({"bridge": "din0[0]"}, ["din0[1] touches din0[0]"]),
    ],
)
def test_opens_and_shorts_are_found(faults, planted, found):
    assert faults(**planted) == found
