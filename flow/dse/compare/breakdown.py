"""A run's area and power, split by kind of cell and by module."""

from typing import Any

from fftforge.flow.dse.compare.columns import finite
from fftforge.flow.dse.compare.text import plain
from fftforge.flow.record import Record

__all__ = ["breakdown"]

_SPLITS = ("groups", "modules")

Parts = dict[str, float]


def breakdown(record: Record) -> dict[str, dict[str, Parts]]:
    """`area` in um2 and `power` in mW, each by `groups` and by `modules`; empty where not measured."""
    area, power = record.area or {}, record.power[0] if record.power else {}
    total = finite(record.metrics["cell_area_um2"])
    return {
        "area": {split: _with_macros(_parts(area.get(f"{split}_um2")), total) for split in _SPLITS},
        # Without the macros' power, the parts would pass for the whole.
        "power": {
            split: _parts(power.get(f"{split}_mw")) if record.metrics["power_mw"] is not None else {}
            for split in _SPLITS
        },
    }


def _parts(given: Any) -> Parts:
    items = given.items() if isinstance(given, dict) else ()
    return {plain(name): number for name, value in items if (number := finite(value))}


def _with_macros(parts: Parts, total: float | None) -> Parts:
    """A record splits its standard cells only, so the rest of its cell area is macros."""
    rest = (total or 0) - sum(parts.values())
    return parts | {"macros": round(rest, 1)} if parts and total and rest > 0.005 * total else parts
