"""These run the real compiler. What they build stays in the cache."""

import dataclasses
import re

import klayout.db as kdb
import pytest

from fftforge.errors import ToolError
from fftforge.flow.commands.memory_export import export_memory
from fftforge.flow.memories import openram
from fftforge.flow.memories.campaign import run_campaign
from fftforge.flow.memories.layout.wiring import wiring_faults
from fftforge.flow.memories.models import openram_model_failures
from fftforge.flow.memories.timing.measure import MacroBench
from fftforge.flow.memories.views import checked_circuit, macro_views, outline_um
from fftforge.flow.tools import cached_folder, program
from fftforge.hdl.emit.single_memory import SingleMemory
from fftforge.hdl.emit.verilog import to_verilog
from fftforge.hdl.memory.macro import Macro
from fftforge.pdk_config.characterize.circuit import Corner
from fftforge.processes import run_tool

pytestmark = [pytest.mark.long, pytest.mark.usefixtures("bit_cells")]
MACRO = Macro(16, 12)


def test_a_macro_is_built_once(monkeypatch):
    views = macro_views(MACRO)
    monkeypatch.setattr(openram, "run_openram", lambda *_: pytest.fail("built again"))
    assert macro_views(MACRO) == views


def test_the_views_agree_and_the_tools_read_them(tmp_path):
    views, layout = macro_views(MACRO), kdb.Layout()
    layout.read(str(views.gds))
    outline = layout.cell(MACRO.name).dbbox()
    assert (outline.width(), outline.height()) == pytest.approx(outline_um(MACRO), abs=0.01)
    assert f".SUBCKT {MACRO.name}\n" in views.spice.read_text()
    assert "DATABASE MICRONS 1000" in views.lef.read_text()
    (tmp_path / "read.tcl").write_text(
        f"read_liberty {{{views.liberty}}}\nputs PINS=[llength [get_lib_pins {MACRO.name}/dout1*]]\n"
    )
    output = run_tool([program("sta"), "-no_splash", "-exit", "read.tcl"], tmp_path)
    assert output == "PINS=13\n"  # The bus and its bits, and no warning.


@pytest.mark.parametrize(
    ("layer", "box", "cause"),
    [
        ((69, 20), kdb.DBox(10, 10, 10.05, 12), "breaks the design rule .*met2.1"),
        ((69, 20), kdb.DBox(112, 80, 116, 81), "transistors are not those of its SPICE"),  # Across bit lines.
    ],
)
def test_a_fault_in_the_gds_is_found(layer, box, cause, tmp_path):
    views, layout = macro_views(MACRO), kdb.Layout()
    layout.read(str(views.gds))
    layout.top_cell().shapes(layout.layer(*layer)).insert(box)
    layout.write(str(tmp_path / "faulty.gds"))
    with pytest.raises(ToolError, match=cause):
        checked_circuit(dataclasses.replace(views, gds=tmp_path / "faulty.gds"), tmp_path)


def test_the_corners_differ_and_a_macro_that_cannot_write_is_refused(tmp_path):
    views = macro_views(MACRO)
    widths = {
        name[:2]: float(re.findall(r"min_pulse_width_low : ([\d.]+)", path.read_text())[0])
        for name, path in views.libraries.items()
    }
    assert 1 < widths["ff"] < widths["tt"] < widths["ss"] < 8

    circuit = checked_circuit(views, tmp_path)
    kept = [each for each in circuit.transistors if not each.nets[1].endswith("gated_bar")]
    with pytest.raises(ToolError, match="reads a wrong word at ff_100C_1v95"):
        MacroBench(MACRO, dataclasses.replace(circuit, transistors=kept)).measure(Corner("ff_100C_1v95"))


def test_a_core_works_with_openrams_own_model(build_core):
    core = build_core("openram_small")
    verilog = to_verilog(core)
    assert openram_model_failures(core, verilog) == []
    assert openram_model_failures(core, verilog.replace("fresh <= read;", "fresh <= 1;"))
    report = run_campaign(core, 2, openram_model=True).report
    assert (report.failures, report.found.total()) == ([], 52)


def test_delay_lines_behind_a_clock_gate_work_with_openrams_own_model(build_core):
    core = build_core("multistream_small", size=32, min_size=32, streams=1, data_width=6, memory="openram")
    verilog = to_verilog(core)
    assert f"\n{MACRO.name} " in verilog
    assert openram_model_failures(core, verilog) == []


def test_a_single_memory_comes_with_its_macro(tmp_path):
    result = export_memory(SingleMemory("ram", 16, 11, "openram", bist=True), tmp_path, 20)
    assert result.checks == dict.fromkeys(("rtl_sim", "openram_model_sim", "self_test"), "passed")
    assert result.files["macro_gds"].read_bytes() == macro_views(MACRO).gds.read_bytes()


def test_a_failure_of_the_compiler_names_its_log(bit_cells, tmp_path):
    with pytest.raises(ToolError, match=r"(?s)could not build.*openram\.log.*memory: latches"):
        openram.run_openram(dataclasses.replace(MACRO, words=0), bit_cells, tmp_path)


def test_a_real_macro_without_its_top_vias_is_refused(tmp_path):
    layout = kdb.Layout()
    layout.read(str(macro_views(MACRO).gds))
    assert wiring_faults(macro_views(MACRO).gds) == []
    layout.clear_layer(layout.layer(70, 44))
    layout.write(str(tmp_path / "cut.gds"))
    assert {"din0[0] reaches no cell", "vccd1", "vssd1"} <= {
        fault.split(" is in ")[0] for fault in wiring_faults(tmp_path / "cut.gds")
    }


def differing_layers(first, second, cell):
    layouts = [kdb.Layout(), kdb.Layout()]
    for layout, folder in zip(layouts, (first, second), strict=True):
        layout.read(str(folder / f"{cell}.gds"))
    layers = {str(info): info for layout in layouts for info in layout.layer_infos()}
    assert len(layers) > 20
    found = []
    for name, info in layers.items():
        one, other = (kdb.Region(each.cell(cell).begin_shapes_rec(each.layer(info))) for each in layouts)
        found += [name] * (not (one ^ other).is_empty())
    return found


def test_the_quick_router_draws_what_openrams_own_does(bit_cells, tmp_path):
    smallest = Macro(16, 4)
    quick = openram.compiled(smallest)
    plain = cached_folder(
        f"macros/{quick.name}-plain",
        lambda folder: openram.run_openram(smallest, bit_cells, folder, plain_router=True),
    )
    assert differing_layers(quick, plain, smallest.name) == []
    assert (quick / f"{smallest.name}.lef").read_text() == (plain / f"{smallest.name}.lef").read_text()

    planted = kdb.Layout()
    planted.read(str(quick / f"{smallest.name}.gds"))
    planted.cell(smallest.name).shapes(planted.layer(70, 20)).insert(kdb.Box(-500, -500, 0, 0))
    planted.write(str(tmp_path / f"{smallest.name}.gds"))
    assert differing_layers(tmp_path, plain, smallest.name) == ["70/20"]
