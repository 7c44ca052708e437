"""python -m fftforge.flow.placer.run FOLDER: reads what design.tcl lists there, and writes places.txt.

Nets pull cells together, and cells repel each other as charges do, ever more strongly, until they lie evenly.
That is the method of ePlace. Here a horizontal wire costs more than a vertical one, and cells swell where
wires are crowded, until all parts of the die are about as hard to route. Nets on long paths pull harder.
"""

import sys
from pathlib import Path

import numpy as np

from fftforge.flow.placer.bins import Bins
from fftforge.flow.placer.nets import Floats, Nets
from fftforge.flow.placer.paths import Paths
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["crowding", "place", "place_in_rows"]

_PRICES = np.array([[1.6], [1.0]])
_GROWTH = 1.025
_MOST_STEPS = 1500
_RUNS_AWAY = 0.1  # So much more uneven than it has been.
_COARSER, _MOST_GRIDS = 1.6, 8
_EVEN_ENOUGH, _SWELL_BELOW, _REVISE_EVERY, _SWELLING = 0.13, 0.5, 8, 0.3
_PIN_AREA = 1.25  # Small gates need room for their pins, too.
_DENSEST = 0.75
_REACH = 25.0
# Nets on a path that takes so much longer than the longest one without wires grow heavier.
_SLOWER_WITH_WIRES, _URGENCY, _MEMORY, _HEAVIEST = 1.12, 2.5, 0.97, 8.0


def crowding(bins: Bins, nets: Nets, places: Floats, areas: Floats) -> Floats:
    """The share of the tracks that the wires need, in the worse direction."""
    low, high = nets.boxes(places)
    filled = bins.blurred(bins.total(places, areas) / bins.size.prod(), _REACH).clip(0, 1)
    pins = bins.total(places, nets.pin_counts) / bins.size.prod()
    shares = (
        bins.blurred(bins.wire_density(low, high, length) + toll * pins, _REACH) / (free - taken * filled)
        for length, (free, taken, toll) in zip(nets.lengths(low, high), TECHNOLOGY.grid.capacity, strict=True)
    )
    return np.asarray(np.maximum(*shares))


def _scaled(sizes: Floats, least: Floats, total: float) -> Floats:
    for _ in range(8):
        sizes = np.maximum(sizes * total / sizes.sum(), least)
    return np.asarray(sizes * total / sizes.sum())


def place(bins: Bins, nets: Nets, areas: Floats, paths: Paths | None = None) -> Floats | None:
    """The x and y of each cell's centre, or None if they never lie evenly in these bins."""
    room = bins.room.sum()
    least = areas / max(_DENSEST, areas.sum() / room)
    sizes = _scaled(areas + _PIN_AREA * nets.pull_on_cells, least, room)
    centre = (bins.low + bins.high) / 2
    places = ahead = centre + np.random.default_rng(1).normal(0, 0.01, (2, len(areas))) * (
        bins.high - bins.low
    )
    repulsion, momentum, length, before = 0.0, 1.0, 1.0, None
    evenest = 1.0
    if paths:
        allowed, weights = _SLOWER_WITH_WIRES * paths.through(None).max(), np.ones(nets.count)
    for step in range(_MOST_STEPS):
        charge = bins.total(ahead, sizes) - bins.room
        unevenness = charge.clip(0).sum() / room
        if (evenest := min(evenest, unevenness)) < _SWELL_BELOW and unevenness > evenest + _RUNS_AWAY:
            break
        pull = _PRICES * nets.gradient(
            ahead, 4 * bins.size.mean() * 10 ** (min(unevenness, 1) * 20 / 9 - 11 / 9)
        )
        push = sizes * bins.values_at(ahead, *bins.field(charge))
        repulsion = repulsion * _GROWTH or 1e-3 * abs(pull).sum() / abs(push).sum()
        slope = (pull - repulsion * push) / np.maximum(1, nets.pull_on_cells + repulsion * sizes * 8)
        # Nesterov's method, with the length of a step from how fast the slope has changed.
        if before is not None:
            length = float(np.linalg.norm(ahead - before[0]) / np.linalg.norm(slope - before[1]))
        before, last_momentum, momentum = (ahead, slope), momentum, (1 + (1 + 4 * momentum**2) ** 0.5) / 2
        last, places = places, (ahead - length * slope).clip(bins.low, bins.high)
        ahead = (places + (last_momentum - 1) / momentum * (places - last)).clip(bins.low, bins.high)
        is_due = step % _REVISE_EVERY == _REVISE_EVERY - 1
        if is_due:
            before = None  # The next slope is that of another function.
        if is_due and paths:
            lateness = np.zeros(len(weights))
            np.maximum.at(lateness, paths.nets, paths.through(places) / allowed - 1)
            weights = (weights**_MEMORY * (1 + (_URGENCY * lateness).clip(0, 1))).clip(1, _HEAVIEST)
            nets.weigh(weights)
        if is_due and _EVEN_ENOUGH * 1.3 < unevenness < _SWELL_BELOW:
            [shares] = bins.values_at(places, crowding(bins, nets, places, areas))
            sizes = _scaled(sizes * (shares / shares.mean()).clip(0.5, 2) ** _SWELLING, least, room)
        if step % 50 == 0 or unevenness < _EVEN_ENOUGH:
            low, high = nets.boxes(places)
            across, up = (high - low).sum(1) / 1000
            print(
                f"Step {step}: {unevenness:.0%} uneven, {across:.1f} mm of nets across and {up:.1f} up",
                flush=True,
            )
        if unevenness < _EVEN_ENOUGH:
            return np.asarray(places)
    return None


def place_in_rows(
    rows: Floats, pins: Floats, areas: Floats, paths: Paths | None
) -> tuple[Bins, Nets, Floats]:
    """Few cells in much room swell beyond a bin, and then cannot lie evenly. So it tries ever larger bins."""
    for grid in range(_MOST_GRIDS):
        bins, nets = Bins(rows, _COARSER**grid), Nets(pins, len(areas))
        if (places := place(bins, nets, areas, paths)) is not None:
            return bins, nets, places
    sys.exit("Error: the placer cannot spread the cells evenly")


def _main(folder: Path) -> None:
    rows, cells, pins = (np.loadtxt(folder / f"{name}.txt", ndmin=2) for name in ("rows", "cells", "pins"))
    areas = cells[:, :2].prod(1)
    paths = Paths(pins, areas, cells[:, 2])
    bins, nets, places = place_in_rows(rows, pins, areas, paths)
    slowdown = paths.through(places).max() / paths.through(None).max() - 1
    print(f"Wires make the longest path {slowdown:.0%} longer")
    shares = crowding(bins, nets, places, areas)
    usual, worst = np.percentile(shares[bins.room > bins.room.max() / 2], [50, 99])
    print(f"The wires need about {usual:.0%} of the tracks, and {worst:.0%} in the fullest places")
    (folder / "crowding.txt").write_text(f"{worst:.3f}")
    np.savetxt(folder / "places.txt", places.T - cells[:, :2] / 2, fmt="%.3f")


if __name__ == "__main__":
    _main(Path(sys.argv[1]))
