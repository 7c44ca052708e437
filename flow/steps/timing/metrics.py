"""Reading the metrics of a static timing step."""

from collections.abc import Mapping
from typing import Any

__all__ = ["by_corner", "shortest_period"]


def by_corner(metrics: Mapping[str, Any], name: str) -> dict[str, Any]:
    """One metric at each corner that the step had to time; None where it is missing."""
    return {
        corner: metrics.get(f"{name}__corner:{corner}") for corner in metrics.get("fftforge__corners", [])
    }


def shortest_period(metrics: Mapping[str, Any]) -> float | None:
    """The shortest clock period, in ns, that the slow corners meet."""
    found = by_corner(metrics, "fftforge__period")
    periods = [found[corner] for corner in metrics.get("fftforge__slow_corners", [])]
    return None if None in periods else max(periods, default=None)
