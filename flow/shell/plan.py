"""Where a block lies in its shell, and the wires from its pins to the shell's. Lengths are in nm."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import ceil, sqrt
from typing import NamedTuple

from fftforge.flow.netlist.model import Port
from fftforge.pdk_config import TECHNOLOGY

__all__ = [
    "ROW",
    "SITE",
    "Link",
    "Needs",
    "Pin",
    "Plan",
    "Rect",
    "Shape",
    "bits",
    "core_for",
    "edge_pin",
    "ties",
    "via",
    "wire_up",
]

SITE, ROW = (round(1000 * length) for length in TECHNOLOGY.rules.site_um)
_GRID = TECHNOLOGY.grid
_PIN_DEPTH, _WIRE, _LANE, _CLEARANCE = 1000, 400, 1400, 2000


class Rect(NamedTuple):
    left: int
    bottom: int
    right: int
    top: int

    def middle(self, axis: int) -> int:
        return (self[axis] + self[axis + 2]) // 10 * 5

    def moved(self, x: int, y: int) -> "Rect":
        return Rect(self.left + x, self.bottom + y, self.right + x, self.top + y)

    def __and__(self, other: "Rect") -> "Rect":
        return Rect(*map(max, self[:2], other[:2]), *map(min, self[2:], other[2:]))


class Needs(NamedTuple):
    """What a block asks of its shell. `room_um2` is the area of rows that the flow would choose, and `tries`
    have had too little. With blocks inside it, it has the width and the height of its `floor`.
    """

    cells_um2: float
    room_um2: float
    tries: int = 0
    floor: Sequence[int] | None = None


class Shape(NamedTuple):
    """On a metal, counted from 1, or on the via above it."""

    metal: int
    rect: Rect
    is_via: bool = False


@dataclass(frozen=True)
class Pin:
    """One of the shell's. Its wire runs along x on axis 0, and along y on axis 1."""

    name: str
    shape: Shape
    axis: int


@dataclass(frozen=True)
class Link:
    """From one bit of a block's port, whose pin is `shape`, to a pin of the shell."""

    port: str
    pin: Pin
    shape: Shape
    wires: tuple[Shape, ...]


@dataclass(frozen=True)
class Plan:
    """In the shell's coordinates. `core` is the block's rows. `ports` are the shell's own, by direction and
    width. `spare` has pins for those bits of the block's ports that the shell leaves open.
    """

    top: str
    die: Rect
    block: Rect
    core: Rect
    ports: Mapping[str, tuple[str, int]]
    links: Sequence[Link]
    spare: Mapping[str, Shape]


def bits(ports: Mapping[str, Port], *names: str) -> list[str]:
    """Of those among `names` that are there."""
    return [bit for name in names if name in ports for bit in ports[name].bit_names(name)]


def ties(levels: Mapping[str, int]) -> dict[str, str]:
    """For each pin of a shell that must stay at a level, a new output of the block."""
    return {f"tie_{'high' if level else 'low'}_{at}": pin for at, (pin, level) in enumerate(levels.items())}


def core_for(room_um2: float, least_height: int = 0) -> tuple[int, int]:
    """A width and a height, in whole sites and pairs of rows, near a square."""
    height = ceil(max(least_height, 1000 * sqrt(room_um2)) / (2 * ROW)) * 2 * ROW
    return ceil(1e6 * room_um2 / height / (2 * SITE)) * 2 * SITE, height


def via(metal: int, x: int, y: int) -> list[Shape]:
    """One cut up from `metal`, with its two landings."""
    side, around = TECHNOLOGY.layers[metal].via_cut
    cut, landing = (Rect(x - half, y - half, x + half, y + half) for half in (side // 2, side // 2 + around))
    return [Shape(metal, cut, True), Shape(metal, landing), Shape(metal + 1, landing)]


def _along(axis: int, ends: Iterable[int], sides: Iterable[int]) -> Rect:
    (start, end), (low, high) = sorted(ends), sorted(sides)
    return Rect(start, low, end, high) if axis == 0 else Rect(low, start, high, end)


def edge_pin(block: Rect, metal: int, axis: int, is_far: bool, sides: Sequence[int]) -> Shape:
    """On the block's low or far edge. It is widened to take in the router's nearest track."""
    across, track = 1 - axis, _GRID.tracks[metal - 1]
    pitch = _GRID.pitch[across] * track[across]
    first = block[across] + _GRID.origin[across] + _GRID.pitch[across] * track[2 + across]
    nearest, half = first + round((sum(sides) / 2 - first) / pitch) * pitch, 150 if metal > 2 else 70
    edge = block[axis + 2 * is_far]
    ends = edge, edge + (-_PIN_DEPTH if is_far else _PIN_DEPTH)
    return Shape(metal, _along(axis, ends, (min(sides[0], nearest - half), max(sides[1], nearest + half))))


def wire_up(block: Rect, wanted: Mapping[str, Pin]) -> list[Link]:
    """A pin that faces the block gets a straight wire. Any other gets a lane of its own, and one bend.

    Wires along x must be on the metal above those along y. No two then meet on one metal.
    """
    links, bent = [], []
    for port, pin in wanted.items():
        axis, rect = pin.axis, pin.shape.rect
        sides, is_far = (rect[1 - axis], rect[3 - axis]), rect.middle(axis) > block.middle(axis)
        if sides[0] < block[1 - axis] + _CLEARANCE or sides[1] > block[3 - axis] - _CLEARANCE:
            bent.append((port, pin))
            continue
        shape = edge_pin(block, pin.shape.metal, axis, is_far, sides)
        ends = (shape.rect[axis], rect[axis + 2]) if is_far else (rect[axis], shape.rect[axis + 2])
        links.append(Link(port, pin, shape, (Shape(shape.metal, _along(axis, ends, sides)),)))
    lanes = [_free_lanes(block, axis, wanted.values()) for axis in (0, 1)]
    # Those on the low side take the low lanes, so that two that face each other do not meet.
    for port, pin in sorted(bent, key=lambda each: each[1].shape.rect.middle(each[1].axis)):
        links.append(_bent_link(block, port, pin, next(lanes[pin.axis])))
    return links


def _free_lanes(block: Rect, axis: int, pins: Iterable[Pin]) -> Iterator[int]:
    """Places along `axis` that are clear of every pin whose wire runs across it."""
    taken = [pin.shape.rect.middle(axis) for pin in pins if pin.axis != axis]
    for place in range(block[axis] + 5 * _LANE, block[axis + 2] - _CLEARANCE, _LANE):
        if all(abs(place - other) > _CLEARANCE for other in taken):
            yield place


def _bent_link(block: Rect, port: str, pin: Pin, lane: int) -> Link:
    axis, across, rect = pin.axis, 1 - pin.axis, pin.shape.rect
    metal, turn, half = pin.shape.metal + (1 if axis else -1), rect.middle(across), _WIRE // 2
    is_far, sides = turn > block.middle(across), (lane - half, lane + half)
    shape = edge_pin(block, metal, across, is_far, sides)
    first = _along(across, (shape.rect[across if is_far else across + 2], turn), sides)
    second = _along(axis, (lane, rect.middle(axis)), (turn - half, turn + half))
    corner = via(min(metal, pin.shape.metal), *((lane, turn) if axis == 0 else (turn, lane)))
    return Link(port, pin, shape, (Shape(metal, first), *corner, Shape(pin.shape.metal, second)))
