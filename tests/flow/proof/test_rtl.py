"""The proof against the Verilog, with a fault planted for each of its parts."""

import json
import shutil
from copy import deepcopy

import pytest

from fftforge.flow.gatesim.circuit import Circuit
from fftforge.flow.harden.checks.proof import prove_netlist
from fftforge.flow.proof import rtl
from fftforge.flow.proof.reference import read_reference
from fftforge.flow.proof.sums import wrong_sums
from fftforge.flow.record import read_record
from fftforge.flow.runtime.job import StepResult
from fftforge.flow.runtime.progress import Progress
from fftforge.flow.steps.synthesis.adders import FULL_ADDER, Adders
from fftforge.flow.steps.synthesis.yosys_json import Netlist


@pytest.fixture
def proved(scanned, tmp_path):
    """`proved(change)` is the record, after `change(text)` has had its way with the netlist."""
    record = read_record(shutil.copytree(scanned.path.parent, tmp_path / "scanned"))
    folder, path = record.steps_folder / "synthesis-small", record.file("synth_netlist")

    def prove(change):
        path.write_text(change(path.read_text()))
        step = StepResult("synthesis", "", folder, {}, {"fftforge__effort": "small"}, 0, 0, True)
        prove_netlist(record, step, Progress("scanned"))
        return record

    return prove


def test_a_core_with_real_latches_is_proved(scanned):
    assert Circuit.of(scanned).netlist.of_kind("latch")
    assert scanned.checks["rtl_equivalence"] == "passed"
    assert "not proved" not in scanned.methods["rtl_equivalence"]


def test_a_register_that_is_named_after_logic_finds_its_partner(parse, tmp_path):
    netlist = parse(
        "module top(c, d, q); input c, d; output q; @dfxtp_1 kept (.CLK(c), .D(d), .Q(twice));"
        "@buf_1 out (.A(twice), .X(q)); endmodule"
    )
    wires = {"c": 2, "d": 3, "q": 4, "once": 5, "twice": 6}
    cells = [
        ("$_DFF_P_", {"C": 2, "D": 3, "Q": 4}),
        ("$_NOT_", {"A": 4, "Y": 5}),
        ("$_NOT_", {"A": 5, "Y": 6}),
    ]
    module = {
        "netnames": {name: {"bits": [bit], "hide_name": 0} for name, bit in wires.items()},
        "ports": {
            name: {"direction": "output" if name == "q" else "input", "bits": [wires[name]]} for name in "cdq"
        },
        "cells": {
            f"cell{at}": {"type": kind, "connections": {pin: [bit] for pin, bit in pins.items()}}
            for at, (kind, pins) in enumerate(cells)
        },
    }
    (path := tmp_path / "gates.json").write_text(json.dumps({"modules": {"top": module}}))
    assert rtl.prove(read_reference(path, netlist), netlist) == rtl.Proof(proved=["top"])


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("__nand2_1 ", "__nor2_1 "),
        ("__inv_1 ", "__buf_1 "),
        ("__dlxtp_1 ", "__dlxtn_1 "),
        ("__dlclkp_1 ", "__and2_1 "),
    ],
)
def test_a_wrong_cell_is_found(proved, old, new):
    def swap(text):
        head, tail = text.split(old, 1)
        cell, _, rest = tail.partition(";")
        renamed = {"__dlxtn_1 ": {"GATE": "GATE_N"}, "__and2_1 ": {"CLK": "A", "GATE": "B", "GCLK": "X"}}
        renamed["__buf_1 "] = {"Y": "X"}
        for pin, other in renamed.get(new, {}).items():
            cell = cell.replace(f".{pin}(", f".{other}(")
        return f"{head}{new}{cell};{rest}"

    record = proved(swap)
    assert record.checks["rtl_equivalence"] == "failed"
    assert "differs" in record.failures[0]


def wide_and(parse, last):
    gates = "".join(f"@and2_1 g{at} (.A(n[{at}]), .B(a[{at + 1}]), .X(n[{at + 1}]));" for at in range(38))
    return parse(f"""module top(input [39:0] a, output y); wire [38:0] n; assign n[0] = a[0]; {gates}
        @{last} last (.{"A_N" if "b" in last else "A"}(a[39]), .B(n[38]), .X(y)); endmodule""")


def test_a_difference_that_random_states_miss_is_found(parse):
    proof = rtl.prove(wide_and(parse, "and2_1"), wide_and(parse, "and2b_1"))
    assert "too rare for random input" in proof.failures[0]


def test_a_register_that_only_one_side_has_is_no_excuse(parse):
    plain = parse("module top(input clk, a, output y); @buf_1 b (.A(a), .X(y)); endmodule")
    late = parse("module top(input clk, a, output y); @dfxtp_1 r (.CLK(clk), .D(a), .Q(y)); endmodule")
    assert rtl.prove(plain, late).failures
    assert rtl.prove(late, plain).failures


def test_a_module_that_resists_is_named_with_what_covers_it(proved, monkeypatch):
    monkeypatch.setattr(rtl, "are_equal", lambda graph, pairs: None)
    record = proved(lambda text: text + "\n")
    assert "covered only by 16,384 random states and gate_sim: " in record.methods["rtl_equivalence"]
    assert "fft.rotator1" in record.warnings[-1]


def test_every_wrong_wire_in_an_adder_tree_is_found(scanned):
    module = json.loads((scanned.steps_folder / "synthesis-small/words.json").read_bytes())["modules"][
        "scanned"
    ]
    sums, own = (
        [cell for cell in module["cells"].values() if cell["type"] == "$macc_v2"],
        set(module["cells"]),
    )
    Adders(Netlist(module)).map_sums()
    added = [cell for name, cell in module["cells"].items() if name not in own]
    assert sums
    assert wrong_sums(sums, added, module["netnames"]) == []
    adders = [at for at, cell in enumerate(added) if cell["type"] in (FULL_ADDER, "$_OR_", "$alu")]
    for at in adders[:: 1 + len(adders) // 8]:
        faulty = deepcopy(added)
        faulty[at]["connections"]["A"][0] = module["ports"]["rst"]["bits"][0]
        assert wrong_sums(sums, faulty, module["netnames"])
