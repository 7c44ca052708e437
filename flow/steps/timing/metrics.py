"""Reading the metrics of a static timing step."""

from collections.abc import Mapping
from fnmatch import fnmatchcase
from typing import Any

from fftforge.pdk_config import TECHNOLOGY

__all__ = ["by_corner", "near_misses", "shortest_period", "slowest"]

# What another layout, with wider margins, may still mend.
_LONGEST_PERIOD, _LEAST_HOLD_NS = 1.15, -0.4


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
    found = by_corner(metrics, "fftforge__period")
    periods = [found[corner] for corner in metrics.get("fftforge__slow_corners", [])]
    return None if None in periods else max(periods, default=None)


def near_misses(metrics: Mapping[str, Any], period: float) -> set[str]:
    """Which of `setup`, `hold` and `limits` a routed design fails. Empty if it fails one by too much."""

    def values(*names: str) -> list[float]:
        return [value or 0 for name in names for value in by_corner(metrics, name).values()]

    hold = min(values("timing__hold__ws"))
    if hold < _LEAST_HOLD_NS or (shortest_period(metrics) or 0) > _LONGEST_PERIOD * period:
        return set()
    failed = {
        "setup": min(values("timing__setup__ws")) < 0,
        "hold": hold < 0,
        "limits": any(values(*(f"design__max_{limit}_violation__count" for limit in ("slew", "cap")))),
    }
    return {name for name in failed if failed[name]}
