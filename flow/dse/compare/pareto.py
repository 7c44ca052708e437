"""Pareto fronts."""

from collections.abc import Sequence

import numpy as np

__all__ = ["on_front"]


def on_front(costs: Sequence[Sequence[float]]) -> list[bool]:
    """For each point, whether no other is as cheap in every cost and cheaper in one."""
    points = np.array(costs, dtype=float)
    return [not np.any(np.all(points <= point, axis=1) & np.any(points < point, axis=1)) for point in points]
