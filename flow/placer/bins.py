"""A grid over the rows: how full each bin is of cells and of wires, and the field that evens cells out."""

import numpy as np

from fftforge.flow.placer.nets import Floats
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["Bins"]

_SIZE = round(3 * TECHNOLOGY.rules.site_um[1], 3)
_NARROWEST_ROW = 99.0


class Bins:
    """`rows` are boxes. `room` is their area in each bin; maps are indexed by x, then y."""

    def __init__(self, rows: Floats, coarseness: float = 1.0) -> None:
        widths = rows[:, 2] - rows[:, 0]
        rows = rows[widths >= min(_NARROWEST_ROW, widths.max())]  # Not the strip beside the blocks.
        self.low, self.high = rows[:, :2].min(0)[:, None], rows[:, 2:].max(0)[:, None]
        counts = np.ceil((self.high - self.low)[:, 0] / (coarseness * _SIZE))
        self.shape = tuple(int(count) for count in counts.clip(2))
        self.size = (self.high - self.low) / np.array(self.shape)[:, None]
        edges = [self.low[axis] + self.size[axis] * np.arange(self.shape[axis] + 1) for axis in (0, 1)]
        x, y = (np.diff(edges[axis].clip(rows[:, [axis]], rows[:, [2 + axis]])) for axis in (0, 1))
        self.room = x.T @ y
        self._waves = [
            np.pi * np.arange(count) / (self.high - self.low)[axis] for axis, count in enumerate(self.shape)
        ]
        angles = [
            np.outer(self._waves[axis], edges[axis][:-1] + self.size[axis] / 2 - self.low[axis])
            for axis in (0, 1)
        ]
        self._cos, self._sin = [np.cos(each) for each in angles], [np.sin(each) for each in angles]

    def _corners(self, places: Floats) -> list[tuple[np.ndarray, Floats]]:
        """The four bins around each place, with their shares of it."""
        spots = ((places - self.low) / self.size - 0.5).clip(0, np.array(self.shape)[:, None] - 1.001)
        whole = spots.astype(np.intp)
        (x, y), first = spots - whole, whole[0] * self.shape[1] + whole[1]
        return [
            (first + right * self.shape[1] + up, (x if right else 1 - x) * (y if up else 1 - y))
            for right in (0, 1)
            for up in (0, 1)
        ]

    def total(self, places: Floats, amounts: Floats) -> Floats:
        parts = (np.bincount(at, share * amounts, self.room.size) for at, share in self._corners(places))
        return np.asarray(sum(parts)).reshape(self.shape)

    def values_at(self, places: Floats, *maps: Floats) -> Floats:
        corners = self._corners(places)
        return np.array([sum(each.ravel()[at] * share for at, share in corners) for each in maps])

    def field(self, charge: Floats) -> tuple[Floats, Floats]:
        """Solves Poisson's equation with cosines, so that nothing flows over the edges."""
        (cos_x, cos_y), (sin_x, sin_y) = self._cos, self._sin
        wave_x, wave_y = self._waves[0][:, None], self._waves[1][None, :]
        squares = wave_x**2 + wave_y**2
        squares[0, 0] = np.inf
        potential = cos_x @ charge @ cos_y.T * (4 / charge.size / self.size.prod()) / squares
        potential[0] /= 2
        potential[:, 0] /= 2
        return sin_x.T @ (potential * wave_x) @ cos_y, cos_x.T @ (potential * wave_y) @ sin_y

    def wire_density(self, low: Floats, high: Floats, lengths: Floats) -> Floats:
        """In um per um2, with each length spread evenly over its box."""
        limit = np.array(self.shape)[:, None] - 1
        first, last = (
            ((corner - self.low) / self.size).clip(0, limit).astype(np.intp) for corner in (low, high)
        )
        even = lengths / (last + 1 - first).prod(0) / self.size.prod()
        steps = np.zeros((self.shape[0] + 1, self.shape[1] + 1))
        for x, sign_x in ((first[0], 1), (last[0] + 1, -1)):
            for y, sign_y in ((first[1], 1), (last[1] + 1, -1)):
                np.add.at(steps, (x, y), sign_x * sign_y * even)
        return steps.cumsum(0).cumsum(1)[:-1, :-1]

    def blurred(self, values: Floats, reach: float) -> Floats:
        """The mean over the rows within about `reach` um."""
        x, y = (
            np.exp(-((np.subtract.outer(*[np.arange(count)] * 2) * self.size[axis] / reach) ** 2) / 2)
            for axis, count in enumerate(self.shape)
        )
        return np.asarray(x @ values @ y / (x @ (self.room / self.size.prod()) @ y).clip(1e-9))
