import copy
import itertools
import subprocess

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fftforge.flow import tools
from fftforge.flow.commands.characterize import characterise_cell, extracted
from fftforge.pdk_config.characterize.accuracy import differences
from fftforge.pdk_config.characterize.circuit import Corner
from fftforge.pdk_config.characterize.liberty import library_text, sum_of_products
from fftforge.pdk_config.characterize.storage import evaluate, storage_of
from fftforge.pdk_config.formats.liberty import read_liberty
from fftforge.pdk_config.sky130 import sources
from fftforge.pdk_config.sky130.cells import CELLS, PHYSICAL
from fftforge.pdk_config.sky130.technology import LIBRARY


def pins(cell, direction):
    return [pin for pin in cell.all("pin") if pin.attributes["direction"] == direction]


def delay_tables(library):
    for cell in library.all("cell"):
        for timing in (each for pin in pins(cell, "output") for each in pin.all("timing")):
            yield from ((cell.name, table) for table in timing.groups if table.kind.startswith("cell_"))


def wrong_functions(library, kit, folder):
    """The gates whose measured function is not that of the foundry's Verilog model."""
    lines = ["module bench;", "reg [5:0] in;", "integer n;"]
    checks = []
    for cell in library.all("cell"):
        outputs = pins(cell, "output")
        if not outputs or storage_of(cell.name.partition("__")[2]):
            continue
        inputs = [pin.name for pin in pins(cell, "input")]
        ports = ", ".join(f".{pin}({pin})" for pin in (*inputs, *(pin.name for pin in outputs)))
        lines += [
            f"if (1) begin : {cell.name}_bench",
            *(f"wire {pin} = in[{n}];" for n, pin in enumerate(inputs)),
        ]
        for pin in outputs:
            lines += [
                f"wire {pin.name};",
                f"wire bad_{pin.name} = {pin.name} !== ({pin.attributes['function']});",
            ]
            checks.append(f'if ({cell.name}_bench.bad_{pin.name}) $display("{cell.name}");')
        lines += [f"{cell.name} gate ({ports});", "end"]
    lines += ["initial for (n = 0; n < 64; n = n + 1) begin in = n; #1;", *checks, "end", "endmodule"]
    (folder / "bench.v").write_text("\n".join(lines))
    compile_it = [tools.program("iverilog"), "-s", "bench", "-o", "bench", *kit.verilog_models(), "bench.v"]
    subprocess.run(compile_it, cwd=folder, check=True)
    return set(subprocess.check_output([tools.program("vvp"), "bench"], cwd=folder, text=True).split())


@given(st.lists(st.booleans(), min_size=16, max_size=16).filter(lambda truth: len(set(truth)) == 2))
def test_an_expression_has_its_truth_table(truth):
    expression = sum_of_products("ABCD", truth)
    rows = (dict(zip("ABCD", row, strict=True)) for row in itertools.product((False, True), repeat=4))
    assert [evaluate(expression, row) for row in rows] == truth


def test_every_corner_has_every_cell(libraries):
    for library in libraries:
        assert list(library.named("cell")) == [f"{LIBRARY}__{cell}" for cell in CELLS + PHYSICAL]


def test_functions_agree_with_the_verilog_models(libraries, kit, tmp_path):
    for library in libraries[1:]:
        assert wrong_functions(library, kit, tmp_path) == set()
    planted = copy.deepcopy(libraries[0])
    planted.named("cell")[f"{LIBRARY}__nand2_1"].named("pin")["Y"].attributes["function"] = "(!A)"
    assert wrong_functions(planted, kit, tmp_path) == {f"{LIBRARY}__nand2_1"}


def test_delay_grows_with_load_and_from_fast_to_slow(libraries):
    hot, cold = (
        zip(*map(delay_tables, (libraries[0], *libraries[at : at + 2])), strict=True) for at in (1, 3)
    )
    for (name, typical), (_, slow), (_, fast) in (*hot, *cold):
        assert 0 < fast.look_up(0.05, 0.01) < typical.look_up(0.05, 0.01) < slow.look_up(0.05, 0.01), name
        for table in (typical, slow, fast):
            assert np.all(np.diff(np.reshape(table.numbers("values"), (5, 5))) > 0), name


def test_the_fast_corner_has_each_path_at_its_quickest(libraries):
    def from_b1_over_a1(library):
        timings = library.named("cell")[f"{LIBRARY}__a21oi_1"].named("pin")["Y"].all("timing")
        delays = {each.attributes["related_pin"]: each.all("cell_rise")[0] for each in timings}
        return delays["B1"].look_up(0.05, 0.01) / delays["A1"].look_up(0.05, 0.01)

    # B1 pulls up through one or both of the A transistors, and A1 always through one.
    assert from_b1_over_a1(libraries[2]) < 0.8 < from_b1_over_a1(libraries[0])


def test_every_sampled_pin_has_both_checks(libraries):
    for library, name in itertools.product(libraries, filter(storage_of, CELLS)):
        for pin in pins(library.named("cell")[f"{LIBRARY}__{name}"], "input"):
            kinds = {timing.attributes["timing_type"].partition("_")[0] for timing in pin.all("timing")}
            if pin.name == storage_of(name).clock:
                assert any(key.startswith("min_pulse_width") for key in pin.attributes), name
            else:
                assert kinds in ({"setup", "hold"}, {"recovery", "removal"}), name


@pytest.mark.parametrize(("cell", "index"), [("dlxtp_1", 0), ("a21o_1", 1), ("a21o_1", 2)])
def test_the_committed_tables_are_what_the_generator_gives(libraries, tmp_path, monkeypatch, cell, index):
    monkeypatch.setenv("FFTFORGE_TOOLS", "pinned")
    corner = Corner(sources.CORNERS[index].partition("_")[2])
    (tmp_path / "fresh.lib").write_text(
        library_text(corner, [characterise_cell(extracted((cell,)), cell, corner)])
    )
    found = differences(read_liberty(tmp_path / "fresh.lib"), libraries[index])
    assert "missing" not in found and found["delay"]
    assert max(abs(each.error) for kind in found.values() for each in kind) < 0.015


def test_a_slower_cell_and_a_lost_arc_are_seen(libraries):
    planted = copy.deepcopy(libraries[0])
    planted.groups = [planted.named("cell")[f"{LIBRARY}__nand2_1"]]
    output = planted.groups[0].named("pin")["Y"]
    output.groups.remove(output.all("timing")[1])
    table = output.all("timing")[0].all("cell_rise")[0]
    table.attributes["values"] = ", ".join(str(value * 1.25) for value in table.numbers("values"))
    found = differences(planted, libraries[0])
    assert max(each.error for each in found["delay"]) == pytest.approx(0.25)
    assert len(found["missing"]) == 4


@pytest.mark.parametrize("index", range(len(sources.CORNERS)))
def test_no_hold_time_is_shorter_and_delays_are_near_the_foundrys(libraries, shared, index):
    foundry = sources.from_folder(shared / "sky130").liberty[sources.CORNERS[index]]
    found = differences(libraries[index], read_liberty(foundry))
    assert "missing" not in found
    median, tail = np.percentile([abs(each.error) for each in found["delay"]], [50, 95])
    assert median < 0.07 and tail < 0.20
    assert min(each.error for each in found["hold"]) >= 0
