"""Scan insertion, the tracing of chains, and the proof of equivalence."""

import pytest

from fftforge.errors import InputError
from fftforge.flow.dft.chains import trace_chains
from fftforge.flow.dft.scan import insert_scan
from fftforge.flow.gatesim.circuit import Circuit
from fftforge.flow.netlist.reader import read_netlist
from fftforge.flow.netlist.symbolic import Symbolic
from fftforge.flow.netlist.writer import netlist_text
from fftforge.flow.proof.equivalence import differences

FLOP = "module top(input clk, d, output q); @dfxtp_1 f (.CLK(clk), .D(d), .Q(q)); endmodule"


def cell(netlist, name):
    return next(each for each in netlist.cells if each.name == name)


def test_every_flip_flop_of_a_core_is_in_one_of_balanced_chains(scanned, library):
    for count in (None, 1, 7):
        netlist = read_netlist(scanned.file("synth_netlist"), library)
        report = insert_scan(netlist, chains=count)
        lengths = [len(chain.flops) for chain in trace_chains(netlist, "clk")]
        assert lengths == report.chains
        assert len(lengths) == (count or len(scanned.scan["chains"]))
        assert max(lengths) - min(lengths) <= 1
        assert sum(lengths) == len(netlist.of_kind("flop"))


def test_the_records_area_and_count_include_what_scan_added(scanned):
    cells = Circuit.of(scanned).netlist.cells
    assert scanned.metrics["cell_count"] == len(cells)
    assert scanned.metrics["cell_area_um2"] == pytest.approx(sum(each.type.area for each in cells), abs=0.2)


def test_awkward_clocks_resets_latches_and_macros_shift_and_keep_their_function(
    awkward, awkward_scanned, parse
):
    written = parse(netlist_text(awkward_scanned))
    assert sum(len(chain.flops) for chain in trace_chains(written, "clk")) == len(written.of_kind("flop"))
    assert list(written.ports)[5:] == ["scan_mode", "scan_reset", "scan_enable", "scan_in", "scan_out"]
    assert differences(awkward, written) == []
    testing, pins = Symbolic(written, {"scan_mode": 1}), cell(written, "memory").pins
    assert testing.nets[pins["csb0"]] == testing.nets[pins["web0"]] == 1


@pytest.mark.parametrize(
    ("name", "pin", "port", "message"),
    [
        ("plain", "SCE", "en", "`next` of the flop plain differs"),
        ("gate", "SCE", "rst_n", "`next` of the gate gate differs"),
        ("outer_reset", "RESET_B", "en", "`clear` of the flop outer_reset differs"),
        ("latch0", "GATE", "clk", "`clock` of the latch latch0 differs"),
        ("memory", "web0", "rst_n", "web0 of the ram memory differs"),
        ("absorbed", "B", "en", "the output y[4] differs"),
    ],
)
def test_a_wrong_connection_is_not_equivalent(awkward, awkward_scanned, name, pin, port, message):
    cell(awkward_scanned, name).pins[pin] = awkward_scanned.input_net(port)
    assert message in differences(awkward, awkward_scanned)


def test_other_logic_for_the_same_function_is_equivalent_and_lost_storage_is_not(awkward, awkward_scanned):
    cell(awkward_scanned, "absorbed").pins["B"] = 0
    assert differences(awkward, awkward_scanned) == []
    cell(awkward_scanned, "plain").name = "renamed"
    assert "`next` of the flop plain is missing" in differences(awkward, awkward_scanned)


@pytest.mark.parametrize(
    ("name", "pin", "message"),
    [
        ("plain", "SCD", "is broken before plain"),
        ("gate", "SCE", "plain does not run from clk"),
        ("inner_set", "SET_B", "inner_set can be reset"),
    ],
)
def test_a_chain_that_cannot_shift_is_refused(awkward_scanned, name, pin, message):
    cell(awkward_scanned, name).pins[pin] = awkward_scanned.input_net("en")
    with pytest.raises(InputError, match=message):
        trace_chains(awkward_scanned, "clk")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (FLOP, {"clock": "ck"}, "no one-bit input named ck; its inputs are clk, d"),
        (FLOP, {"chains": 2}, "chains: must be from 1 to 1"),
        (FLOP, {"chains": 0}, "chains: must be from 1 to 1"),
        (FLOP.replace("d,", "d, scan_in,"), {}, "already has a port named scan_in"),
        (FLOP.replace("output q", "output q, inout pad"), {}, "inout port"),
        (FLOP.replace("@dfxtp_1 f (", "@sdfxtp_1 f (.SCD(d), .SCE(d), "), {}, "already has scan flip-flops"),
        ("module top(input clk, d, output q); @inv_1 i (.A(d), .Y(q)); endmodule", {}, "no flip-flop"),
    ],
)
def test_what_cannot_be_scanned_is_named(parse, text, options, message):
    with pytest.raises(InputError, match=message):
        insert_scan(parse(text), **options)
