"""Reading the metrics of a static timing step."""

from collections.abc import Mapping
from fnmatch import fnmatchcase
from typing import Any

from fftforge.pdk_config import TECHNOLOGY

__all__ = ["by_corner", "failing_corners", "near_misses", "shortest_period", "slowest"]

# What mending, or another layout with wider margins, may still put right.
_LONGEST_PERIOD, _LEAST_HOLD_NS = 1.2, -0.8


def slowest(corners: list[str]) -> list[str]:
    slow = [corner for corner in corners if fnmatchcase(corner, TECHNOLOGY.corners.any_slow)]
    return slow or [each for each in corners if not fnmatchcase(each, TECHNOLOGY.corners.any_fast)] or corners


def by_corner(metrics: Mapping[str, Any], name: str) -> dict[str, Any]:
    """One metric at each corner that the step had to time; None where it is missing."""
    return {
        corner: metrics.get(f"{name}__corner:{corner}") for corner in metrics.get("fftforge__corners", [])
    }


def shortest_period(metrics: Mapping[str, Any]) -> float | None:
    """The shortest clock period, in ns, that the slow corners meet."""
    found, slow = by_corner(metrics, "fftforge__period"), metrics.get("fftforge__slow_corners", [])
    # A corner that meets the clock may have no period, but is faster than one that is late.
    late = [corner for corner in slow if corner in failing_corners(metrics).get("setup", ())]
    periods = [found[corner] for corner in slow if found[corner] or corner in late or not late]
    return None if None in periods else max(periods, default=None)


def failing_corners(metrics: Mapping[str, Any]) -> dict[str, list[str]]:
    """Those of `setup`, `hold` and `limits` that a routed design fails, with the corners where it does."""

    def beyond(sign: int, *names: str) -> list[str]:
        found = (each for name in names for each in by_corner(metrics, name).items())
        return [corner for corner, value in found if sign * (value or 0) > 0]

    failing = {
        "setup": beyond(-1, "timing__setup__ws"),
        "hold": beyond(-1, "timing__hold__ws"),
        "limits": beyond(1, *(f"design__max_{limit}_violation__count" for limit in ("slew", "cap"))),
    }
    return {name: corners for name, corners in failing.items() if corners}


def near_misses(metrics: Mapping[str, Any], period: float) -> set[str]:
    """Which of `setup`, `hold` and `limits` a routed design fails. Empty if it fails one by too much."""
    hold = min(slack or 0 for slack in by_corner(metrics, "timing__hold__ws").values())
    if hold < _LEAST_HOLD_NS or (shortest_period(metrics) or 0) > _LONGEST_PERIOD * period:
        return set()
    return set(failing_corners(metrics))
