"""The pad ring of a die: which cell stands where. Lengths are in nm."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from math import ceil

from klayout import db

from fftforge.pdk_config import pads

__all__ = ["Ring", "Seat", "make_ring"]

_SPACER = max(pads.FILLERS)
_END = 50_000  # Free at both ends of a side, so that every pad faces the block.
_INSET = pads.SEAL_WIDTH


@dataclass(frozen=True)
class Seat:
    """A pad's `net` is a supply, or else a bit of a port. `side` counts anticlockwise from the top."""

    cell: str
    side: int
    place: db.Trans
    net: str | None = None


@dataclass(frozen=True)
class Ring:
    """The die is square. `seats` go anticlockwise."""

    size: int
    seats: Sequence[Seat]

    @property
    def inner_edge(self) -> int:
        return _INSET + pads.DEPTH

    @property
    def pads(self) -> list[Seat]:
        return [seat for seat in self.seats if seat.net]


def make_ring(
    signals: Sequence[str], supply_pairs: int, least_inside: int, *, sideways: bool = False
) -> Ring:
    """The core's supplies are in the middle of the left and right sides, which its straps reach.

    With `sideways`, those two also take as many signals as they have room for.
    """
    power, ground, own_power, own_ground = pads.SUPPLIES
    sides = [[own_power, own_ground], [], [own_power, own_ground], []]
    for pair in range(supply_pairs):
        sides[1 + 2 * (pair % 2)] += [power, ground]
    most = [ceil((len(signals) + sum(map(len, sides))) / 4)] * 4
    if sideways:
        half = min(ceil(len(signals) / 2) + supply_pairs, least_inside // (pads.SIGNAL_WIDTH + _SPACER))
        most[1] = most[3] = max(most[0], half)
    remaining = list(signals)
    for side in (1, 3, 0, 2) if sideways else range(4):
        count = max(0, most[side] - len(sides[side]))
        taken, remaining = remaining[:count], remaining[count:]
        sides[side] = [*taken[: len(taken) // 2], *sides[side], *taken[len(taken) // 2 :]]
    rows = [list(_cells(nets, with_slices=not side)) for side, nets in enumerate(sides)]
    corners = sum(pads.CORNER_SIZE)
    longest = max(sum(width for _, width, _ in row) for row in rows) + 2 * _END
    span = ceil(max(longest, least_inside + 2 * pads.DEPTH - corners) / 2000) * 2000
    size = span + corners + 2 * _INSET
    return Ring(size, [seat for side, row in enumerate(rows) for seat in _seats(row, side, span, size)])


def _cells(nets: Sequence[str], *, with_slices: bool) -> Iterator[tuple[str, int, str | None]]:
    spacer = pads.FILLERS[_SPACER], _SPACER, None
    for net, following in zip_longest(nets, nets[1:]):
        is_supply = net in pads.SUPPLIES
        yield (
            (pads.SUPPLIES[net], pads.SUPPLY_WIDTH, net)
            if is_supply
            else (pads.SIGNAL, pads.SIGNAL_WIDTH, net)
        )
        # A supply pad overhangs its neighbour, and a signal pad's wells nearly do.
        yield spacer if is_supply or following in pads.SUPPLIES else (pads.FILLERS[5000], 5000, None)
    yield from ((cell, _SPACER, None) for cell in pads.SLICES * with_slices)


def _seats(row: list[tuple[str, int, str | None]], side: int, span: int, size: int) -> Iterator[Seat]:
    """As if on the top side, from right to left, and then turned about the die's middle."""
    middle = db.Trans(size // 2, size // 2)
    turn, edge = middle * db.Trans(side, False, 0, 0) * middle.inverted(), size - _INSET
    yield Seat(pads.CORNER, side, turn * db.Trans(edge - pads.CORNER_SIZE[0], edge - pads.CORNER_SIZE[1]))
    free, right = span - sum(width for _, width, _ in row), edge - pads.CORNER_SIZE[0]
    for cell, width, net in (*_fillers(free // 2000 * 1000), *row, *_fillers(free - free // 2000 * 1000)):
        right -= width
        yield Seat(cell, side, turn * db.Trans(right, edge - pads.DEPTH), net)


def _fillers(gap: int) -> Iterator[tuple[str, int, None]]:
    for width, cell in pads.FILLERS.items():
        count, gap = divmod(gap, width)
        yield from [(cell, width, None)] * count
