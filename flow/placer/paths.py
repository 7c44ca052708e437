"""A rough timing of the placed logic, which tells the placer what must stay together.

Few nets join the bits of an adder, so the shortest wiring may tear it apart and send its carry far.
"""

import numpy as np

from fftforge.flow.placer.nets import Floats

__all__ = ["Paths"]

# In ns at the slow corner. A short wire hangs on a weak gate, and a long one gets buffers.
_GATE, _PER_UM2, _PER_SHORT_UM, _PER_UM, _SHORT_UM = 0.2, 0.03, 0.005, 0.002, 100


class Paths:
    """`pins` is as for Nets, and has 1 in its fifth column for a driver. Paths start and end at `stores`."""

    def __init__(self, pins: Floats, areas: Floats, stores: Floats) -> None:
        net, cell, is_driver = pins[:, 0].astype(np.intp), pins[:, 1].astype(np.intp), pins[:, 4] > 0
        driver_of = np.full(net.max() + 1, -1)
        driver_of[net[is_driver]] = np.flatnonzero(is_driver)
        loads = np.flatnonzero(~is_driver & (driver_of[net] >= 0))
        ends = np.array([driver_of[net[loads]], loads])
        self._cells, self._fixed, self.nets = cell[ends], pins[ends, 2:4].transpose(2, 0, 1), net[loads]
        # The last two nodes stand for all starts and for all ends.
        count, is_gate = len(areas), np.append(stores == 0, False)
        self._from, self._to = np.where(is_gate[self._cells], self._cells, [[count], [count + 1]])
        self._own = np.append(_GATE + _PER_UM2 * areas, [0, 0])[self._to]
        depths = self._longest(np.ones(len(loads)))[self._from]
        self._levels = [np.flatnonzero(depths == depth) for depth in np.unique(depths)]

    def _longest(self, steps: Floats) -> Floats:
        reached = np.zeros(max(self._to.max(), self._from.max()) + 2)
        for _ in range(len(reached)):
            before = reached.copy()
            np.maximum.at(reached, self._to, before[self._from] + steps)
            if np.array_equal(before, reached):
                break
        return reached

    def through(self, places: Floats | None) -> Floats:
        """The longest path through each wire of `nets`. With no places, wires take no time."""
        delays = self._own
        if places is not None:
            spots = np.where(self._cells < 0, self._fixed, places[:, self._cells])
            lengths = np.nansum(abs(spots[:, 0] - spots[:, 1]), 0)
            delays = delays + _PER_UM * lengths + _PER_SHORT_UM * lengths.clip(0, _SHORT_UM)
        before, after = np.zeros((2, max(self._to.max(), self._from.max()) + 2))
        for wires in self._levels:
            np.maximum.at(before, self._to[wires], before[self._from[wires]] + delays[wires])
        for wires in reversed(self._levels):
            np.maximum.at(after, self._from[wires], after[self._to[wires]] + delays[wires])
        return np.asarray(before[self._from] + delays + after[self._to])
