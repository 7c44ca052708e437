"""The ways into a pin from the grid."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from fftforge.flow.router.rules import ORIGIN, PITCH, TRACKS, Rect
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["Access", "approaches", "contacts", "landings"]

_MANUFACTURING_GRID = TECHNOLOGY.grid.finest
_MOST_CONTACTS = 12
# A contact this near its point lies under the pad of a via there, and so is in nobody's way.
_FREE_SHIFT = 15


class Access(NamedTuple):
    """A point of the grid. The pin, or with `contact` a contact down to it, is `dx` and `dy` away."""

    column: int
    row: int
    layer: int
    contact: bool = False
    dx: int = 0
    dy: int = 0
    cost: int = 0


def landings(layer: int, rect: Rect) -> Iterator[Access]:
    """The points of a metal's tracks that lie on a pin's shape."""
    step_x, step_y, first_x, first_y = TRACKS[layer]
    for column, row in product(_points(rect[0], rect[2], 0), _points(rect[1], rect[3], 1)):
        if column % step_x == first_x and row % step_y == first_y:
            yield Access(column, row, layer)


def approaches(layer: int, rect: Rect) -> Iterator[Access]:
    """The points just beyond either end of a shape, on the tracks that run through it."""
    x0, y0, x1, y1 = rect
    reach_x, reach_y = (0, PITCH[1]) if layer % 2 else (PITCH[0], 0)
    for way in landings(layer, (x0 - reach_x, y0 - reach_y, x1 + reach_x, y1 + reach_y)):
        x, y = ORIGIN[0] + way.column * PITCH[0], ORIGIN[1] + way.row * PITCH[1]
        if not (x0 <= x <= x1 and y0 <= y <= y1):
            yield way._replace(
                dx=_middle(x0, x1) - x if reach_x else 0, dy=_middle(y0, y1) - y if reach_y else 0
            )


def contacts(rects: Sequence[Rect], size: int) -> list[Access]:
    """For each nearby point, the nearest place where a contact lies wholly on a pin; best first."""
    grid, half = _MANUFACTURING_GRID, size // 2
    left, bottom = min(rect[0] for rect in rects), min(rect[1] for rect in rects)
    right, top = max(rect[2] for rect in rects), max(rect[3] for rect in rects)
    if min(right - left, top - bottom) < size:
        return []
    fits = np.zeros(((right - left) // grid, (top - bottom) // grid), dtype=bool)
    for x0, y0, x1, y1 in rects:
        fits[(x0 - left) // grid : (x1 - left) // grid, (y0 - bottom) // grid : (y1 - bottom) // grid] = True
    for _ in range(1, size // grid):
        fits = fits[1:, 1:] & fits[:-1, 1:] & fits[1:, :-1] & fits[:-1, :-1]
    xs, ys = (start + half + grid * at for start, at in zip((left, bottom), np.nonzero(fits), strict=True))
    found = []
    for column, row in product(
        _points(left - half, right + half, 0), _points(bottom - PITCH[1], top + PITCH[1], 1)
    ):
        dx, dy = xs - (ORIGIN[0] + column * PITCH[0]), ys - (ORIGIN[1] + row * PITCH[1])
        near = (2 * abs(dx) <= PITCH[0]) & (abs(dy) <= PITCH[1])
        if near.any():
            # Leaving the track takes room from the next one; sliding along it only from one point.
            costs = (abs(dx) + 200 * (abs(dx) > _FREE_SHIFT) + 3 * abs(dy) + 600 * (abs(dy) > _FREE_SHIFT))[
                near
            ]
            best = int(costs.argmin())
            found.append(
                Access(column, row, 0, True, int(dx[near][best]), int(dy[near][best]), int(costs[best]))
            )
    found.sort(key=lambda access: access.cost)
    # A wire to the next track is only for pins that lie between the points.
    on_grid = bool(found) and max(abs(found[0].dx), abs(found[0].dy)) <= _FREE_SHIFT
    return [access for access in found if not on_grid or 2 * abs(access.dy) <= PITCH[1]][:_MOST_CONTACTS]


def _middle(low: int, high: int) -> int:
    return (low + high) // (2 * _MANUFACTURING_GRID) * _MANUFACTURING_GRID


def _points(low: int, high: int, axis: int) -> range:
    return range(-((ORIGIN[axis] - low) // PITCH[axis]), (high - ORIGIN[axis]) // PITCH[axis] + 1)
