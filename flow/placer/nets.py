"""The nets' lengths, as a smooth function of where the cells are."""

import numpy as np
from numpy.typing import NDArray

__all__ = ["Floats", "Nets"]

Floats = NDArray[np.float64]

_MOST_WEIGHTED_PINS = 24


class Nets:
    """`pins` has a row for each: its net, its cell or -1, and else its fixed x and y, which may be NaN."""

    def __init__(self, pins: Floats, cell_count: int) -> None:
        numbers, net, sizes = np.unique(pins[:, 0], return_inverse=True, return_counts=True)
        moves = np.bincount(net, pins[:, 1] >= 0) > 0
        kept = (sizes > 1) & moves
        pins, sizes = pins[kept[net]], sizes[kept]
        self._net = np.repeat(np.arange(len(sizes)), sizes)
        self._starts = np.cumsum(sizes) - sizes
        self._is_fixed = pins[:, 1] < 0
        self._cell = np.where(self._is_fixed, cell_count, pins[:, 1]).astype(np.intp)
        self._fixed = pins[self._is_fixed, 2:4].T
        # How much longer a tree through so many pins is than its bounding box.
        self._sizes = sizes
        self.pin_counts = np.bincount(self._cell, minlength=cell_count + 1)[:-1].astype(float)
        self._detours = np.maximum(1, 0.76 * np.minimum(sizes, 200) ** 0.28)
        self._numbers = numbers[kept].astype(np.intp)
        self.count = int(numbers.max()) + 1
        self.weigh(np.ones(self.count))

    def weigh(self, weights: Floats) -> None:
        """By the nets' numbers. One with many pins gets a tree of buffers, so its weight stays."""
        self._weights = self._detours * np.where(self._sizes > _MOST_WEIGHTED_PINS, 1, weights[self._numbers])
        self.pull_on_cells = np.bincount(self._cell, self._weights[self._net], len(self.pin_counts) + 1)[:-1]

    def _along(self, axis: int, places: Floats) -> tuple[NDArray[np.float32], ...]:
        """Each pin's coordinate, and each net's least and greatest."""
        pins = np.append(places[axis], 0).astype(np.float32)[self._cell]
        pins[self._is_fixed] = self._fixed[axis]
        return pins, np.fmin.reduceat(pins, self._starts), np.fmax.reduceat(pins, self._starts)

    def boxes(self, places: Floats) -> tuple[Floats, Floats]:
        """The lower left and the upper right corners."""
        _, low, high = zip(*(self._along(axis, places) for axis in (0, 1)), strict=True)
        return np.array(low, dtype=float), np.array(high, dtype=float)

    def lengths(self, low: Floats, high: Floats) -> Floats:
        """Of a likely tree in each of these boxes, along x and y."""
        sides = high - low
        branches = 0.33 * np.sqrt(sides.prod(0)) * (np.sqrt(self._sizes.clip(3, 600)) - np.sqrt(3))
        return np.asarray(sides + branches)

    def gradient(self, places: Floats, softness: float) -> Floats:
        """Of the total length. A net pulls on the pins that lie within about `softness` of its box."""
        result = np.empty_like(places)
        for axis in (0, 1):
            pins, low, high = self._along(axis, places)
            pull = np.zeros_like(pins)
            for sign, edge in ((1, high), (-1, low)):
                nearness = np.exp(np.fmax(sign * (pins - edge[self._net]) / np.float32(softness), -30))
                share = (sign * self._weights / np.add.reduceat(nearness, self._starts)).astype(np.float32)
                pull += nearness * share[self._net]
            result[axis] = np.bincount(self._cell, pull, places.shape[1] + 1)[:-1]
        return result
