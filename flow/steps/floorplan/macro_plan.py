"""A floorplan for macros: shelves of them in the top right corner, and the standard cells in the rest."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from fftforge.pdk_config import TECHNOLOGY

__all__ = ["GRID_X", "GRID_Y", "Outline", "Plan", "Spot", "plan_floor", "round_down", "round_up"]

# A multiple of the track pitches, so that each macro's pins lie alike against the top's tracks.
GRID_X, GRID_Y = 2 * TECHNOLOGY.rules.site_um[0], TECHNOLOGY.rules.site_um[1]
# Logic does not route in a narrower strip. The one on the left always runs the whole height, so that its
# power straps join those over every shelf.
_NARROWEST_STRIP = 100.0
# The power grid covers only the area that the rows span, so a few always run below the macros.
_LEAST_BELOW = 3 * GRID_Y
# A macro's outputs are on its top edge, and can drive only a short wire. So rows for buffers run along it.
_ROWS_ABOVE = 3 * GRID_Y


@dataclass(frozen=True)
class Outline:
    name: str
    width: float
    height: float


@dataclass(frozen=True)
class Spot:
    """The lower left corner of one macro, in um. A `flipped` one is upside down."""

    name: str
    x: float
    y: float
    flipped: bool = False


@dataclass(frozen=True)
class Plan:
    width: float
    height: float
    spots: list[Spot]


def plan_floor(outlines: Sequence[Outline], cell_room: float, halo: float) -> Plan:
    """The plan with the least area, among those that are not far from square.

    `cell_room` is the area in um2 that the rows need. Each macro keeps `halo` clear on every side.
    """
    boxes = sorted(
        (
            Outline(
                each.name,
                round_up(each.width + 2 * halo, GRID_X),
                round_up(each.height + 2 * halo, GRID_Y) + _ROWS_ABOVE,
            )
            for each in outlines
        ),
        key=lambda box: (-box.height, -box.width),
    )
    widest = max(box.width for box in boxes)
    widths = {max(widest, total) for total in accumulate(box.width for box in boxes)}
    square = math.sqrt(cell_room + sum(box.width * box.height for box in boxes))
    plans = [_shelve(boxes, width, square, cell_room, halo) for width in sorted(widths)]
    return min(plans, key=lambda plan: plan.width * plan.height * _penalty(plan))


def _penalty(plan: Plan) -> float:
    """Wires grow with the longer side."""
    return 1 + 0.1 * (max(plan.width / plan.height, plan.height / plan.width) - 1)


def _shelve(boxes: Sequence[Outline], width: float, square: float, cell_room: float, halo: float) -> Plan:
    placed, x, top, shelf = [], 0.0, 0.0, 0.0
    for box in boxes:
        if x + box.width > width + 1e-6:
            x, top, shelf = 0.0, top + shelf, 0.0
        placed.append((box, x, top))
        x, shelf = x + box.width, max(shelf, box.height)
    spare = square - top - shelf
    below = round_up(spare, GRID_Y) if spare >= _NARROWEST_STRIP else _LEAST_BELOW
    height = top + shelf + below
    beside = round_up(max((cell_room - below * width) / height, _NARROWEST_STRIP), GRID_X)
    inset_x, inset_y = round_down(halo, GRID_X), round_down(halo, GRID_Y)
    spots = [
        Spot(box.name, round(beside + left + inset_x, 3), round(height - drop - box.height + inset_y, 3))
        for box, left, drop in placed
    ]
    return Plan(round(beside + width, 3), round(height, 3), spots)


def round_up(length: float, grid: float) -> float:
    return math.ceil(length / grid - 1e-9) * grid


def round_down(length: float, grid: float) -> float:
    return math.floor(length / grid + 1e-9) * grid
