"""The band's placer, on made-up netlists whose best placement is known."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fftforge.flow.placer.bins import Bins
from fftforge.flow.placer.nets import Nets
from fftforge.flow.placer.paths import Paths
from fftforge.flow.placer.run import crowding, place, place_in_rows


def rows(*boxes):
    return np.array([(x0, y, x1, y + 2.72) for x0, y0, x1, y1 in boxes for y in np.arange(y0, y1 - 1, 2.72)])


def pins_of(nets):
    """A pin is a cell's number, or a fixed (x, y)."""
    pins = [
        (at, -1, *pin) if isinstance(pin, tuple) else (at, pin, 0, 0)
        for at, net in enumerate(nets)
        for pin in net
    ]
    return np.array(pins, dtype=float)


def wired(nets, count):
    return Nets(pins_of(nets), count)


def mesh(across, up):
    cells = np.arange(across * up).reshape(across, up)
    nets = [
        *zip(cells[:-1].flat, cells[1:].flat, strict=True),
        *zip(cells[:, :-1].flat, cells[:, 1:].flat, strict=True),
    ]
    for row in range(up):
        nets += [(cells[0, row], (0, 5 * row)), (cells[-1, row], (5 * across, 5 * row))]
    return wired(nets, cells.size), cells


def test_a_mesh_comes_out_as_a_mesh():
    nets, cells = mesh(60, 20)
    x, y = places = place(Bins(rows((0, 0, 300, 100))), nets, np.full(cells.size, 10.0))
    assert np.corrcoef(x, np.indices(cells.shape)[0].flat)[0, 1] > 0.98
    assert np.corrcoef(y, np.indices(cells.shape)[1].flat)[0, 1] > 0.95
    low, high = nets.boxes(places)
    assert (high - low).sum(0).mean() < 1.5 * 5


def test_cells_keep_off_the_blocks_and_out_of_the_strip_beside_them():
    nets, cells = mesh(50, 16)
    bins, areas = (
        Bins(rows((0, 0, 150, 54.4), (0, 54.4, 300, 108.8), (0, 108.8, 40, 400))),
        np.full(cells.size, 10.0),
    )
    x, y = places = place(bins, nets, areas)
    assert y.max() < 109
    assert np.mean((x > 160) & (y < 45)) < 0.01
    assert bins.blurred(bins.total(places, areas) / bins.size.prod(), 10)[bins.room > 60].max() < 0.75
    assert np.array_equal(places, place(bins, nets, areas))


def test_few_cells_in_much_room_are_placed_in_larger_bins():
    count, room = 200, rows((0, 0, 1000, 100))
    links = [(at, at + 1) for at in range(count - 1)] + [(0, (0, 50)), (count - 1, (1000, 50))]
    pins, areas = pins_of(links), np.full(count, 10.0)
    assert place(Bins(room), Nets(pins, count), areas) is None
    _, _, (x, _) = place_in_rows(room, pins, areas, None)
    assert np.corrcoef(x, np.arange(count))[0, 1] > 0.98


def test_cells_with_many_wires_get_more_room():
    draw, half = np.random.default_rng(1), 400
    tangle = [tuple(draw.choice(half, 2, replace=False)) for _ in range(3 * half)]
    ring = [(half + at, half + (at + step) % half) for at in range(half) for step in (1, 2, 3)]
    nets = wired([*tangle, *ring, (0, (0, 50)), (half, (300, 50))], 2 * half)
    bins, areas = Bins(rows((0, 0, 300, 100))), np.full(2 * half, 10.0)
    places = place(bins, nets, areas)
    [fill] = bins.values_at(places, bins.blurred(bins.total(places, areas), 10))
    [shares] = bins.values_at(places, crowding(bins, nets, places, areas))
    assert fill[:half].mean() < 0.6 * fill[half:].mean()
    assert shares[:half].mean() > shares[half:].mean()


@settings(max_examples=20)
@given(st.lists(st.tuples(st.floats(0, 200), st.floats(0, 50)), min_size=2, max_size=6))
def test_the_wire_map_holds_every_net_once(spots):
    bins, nets = Bins(rows((0, 0, 200, 54.4))), wired([range(len(spots)), (0, (0, np.nan))], len(spots))
    low, high = nets.boxes(np.array(spots).T)
    assert (high - low)[:, 0] == pytest.approx(np.ptp(spots, axis=0), abs=1e-3)
    assert (high - low)[:, 1] == pytest.approx([spots[0][0], 0], abs=1e-3)
    assert bins.wire_density(low, high, np.array([3.0, 4.0])).sum() * bins.size.prod() == pytest.approx(7)


def test_a_torn_path_is_seen_and_its_weights_turn_the_pull_round():
    # The gates of one path are tied to the two ends of the band in turn, each by three wires.
    nets, count = [((0, 10), 0), (7, (0, 40))], 8
    nets += [(at, at + 1) for at in range(count - 1)]
    ties = [((600 * (at % 2), 25), at) for at in range(count)] * 3
    pins = np.array(
        [
            (number, *((-1, *pin) if isinstance(pin, tuple) else (pin, 0, 0)), number < len(nets) and not at)
            for number, net in enumerate(nets + ties)
            for at, pin in enumerate(net)
        ],
        dtype=float,
    )
    areas = np.full(count, 10.0)
    paths, wires = Paths(pins, areas, np.zeros(count)), Nets(pins, count)
    apart = np.array([600.0 * (np.arange(count) % 2), np.full(count, 25.0)])
    assert paths.through(None) == pytest.approx(np.full(count + 1, count * 0.5))
    assert paths.through(apart).max() > 4 * paths.through(None).max()
    before = wires.gradient(apart * 0.9 + 30, 1)[0]
    wires.weigh(np.where(np.arange(wires.count) < len(nets), 4.0, 1))
    assert (before * wires.gradient(apart * 0.9 + 30, 1)[0] < 0)[1:].all()
