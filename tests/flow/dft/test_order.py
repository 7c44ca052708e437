"""Ordering the chains by position."""

import random

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from fftforge.flow.dft.chains import trace_chains
from fftforge.flow.dft.order import order_chains, read_places, short_path
from fftforge.flow.gatesim.circuit import Circuit
from fftforge.flow.netlist.reader import read_netlist
from fftforge.flow.proof.equivalence import differences


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=1, max_size=30))
def test_a_path_visits_every_point_once(points):
    assert sorted(short_path(np.array(points, float), np.zeros(2), np.ones(2))) == list(range(len(points)))


def test_a_detour_that_the_nearest_neighbour_takes_is_undone():
    points = np.array([[1, 0], [-2, 0], [3, 0], [4, 0]], float)
    assert short_path(points, np.zeros(2), np.array([5.0, 0]))[-2:] == [2, 3]


def test_places_are_read_in_microns():
    text = r"""UNITS DISTANCE MICRONS 2000 ;
    - loose sky130_fd_sc_hd__inv_1 ;
    - a\[1\] sky130_fd_sc_hd__inv_1 + SOURCE TIMING + PLACED ( 4000 1000 ) FS ;
    - scan_in[0] + NET scan_in[0] + DIRECTION INPUT
      + PORT + LAYER met2 ( -140 -2000 ) ( 140 2000 )
      + FIXED ( 0 -2000 ) N ;"""
    assert read_places(text) == {"a[1]": (2, 0.5), "scan_in[0]": (0, -1)}


def test_reordered_chains_are_shorter_whole_and_change_no_function(scanned, awkward, awkward_scanned):
    core = Circuit.of(scanned).netlist
    for original, netlist, share in (
        (read_netlist(scanned.file("synth_netlist"), core.library), core, 0.2),
        (awkward, awkward_scanned, 0.9),
    ):
        rng, lengths = random.Random(1), [len(chain.flops) for chain in trace_chains(netlist, "clk")]
        names = [*netlist.port_bits("input"), *netlist.port_bits("output"), *(c.name for c in netlist.cells)]
        ordering = order_chains(
            netlist, "clk", {name: (100 * rng.random(), 100 * rng.random()) for name in names}
        )
        for (cell, pin), source in ordering.links:
            cell.pins[pin] = netlist.input_net(source) if isinstance(source, str) else source.pins["Q"]
        assert ordering.length < share * ordering.length_before
        assert sorted(len(chain.flops) for chain in trace_chains(netlist, "clk")) == sorted(lengths)
        assert differences(original, netlist) == []
