"""How far one Liberty library's tables are from another's, at the slews and loads that designs use."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from fftforge.pdk_config.formats.liberty import Group

__all__ = ["Difference", "differences"]

# In ns, and in pF for each unit of the cell's strength.
_SLEWS = (0.03, 0.08, 0.2, 0.5)
_LOADS = (0.002, 0.005, 0.012, 0.03)
_CHECK_SLEWS = (0.05, 0.15, 0.4)
_HOLD_SLEWS = (0.02, *_CHECK_SLEWS, 0.5, 1.0, 1.5)  # All that the slew check allows.


class Difference(NamedTuple):
    """Ours less the reference's: as a fraction of it, but in ns for a timing check."""

    place: str
    error: float


def differences(ours: Group, reference: Group) -> dict[str, list[Difference]]:
    """By kind of figure. A table of the reference's that we lack is listed under `missing`."""
    found: dict[str, list[Difference]] = defaultdict(list)
    references = reference.named("cell")
    for cell in ours.all("cell"):
        if cell.name not in references:
            continue
        name = cell.name.partition("__")[2]
        for pin in references[cell.name].all("pin"):
            if pin.attributes.get("direction") in ("input", "output"):
                for kind, place, error in _pin(
                    cell.named("pin")[pin.name], pin, int(name.rpartition("_")[2])
                ):
                    found[kind].append(Difference(f"{name}/{pin.name} {place}".strip(), error))
    return dict(found)


def _pin(ours: Group, reference: Group, strength: int) -> Iterator[tuple[str, str, float]]:
    if reference.attributes["direction"] == "input":
        ratio = float(ours.attributes["capacitance"]) / float(reference.attributes["capacitance"])
        yield "pin capacitance", "", ratio - 1
    our_tables = _tables(ours)
    for key, theirs in _tables(reference).items():
        related, timing_type, _, name = key
        place = f"{name} from {related}"
        if key not in our_tables:
            yield "missing", f"{place} ({timing_type})", 0.0
        elif name.endswith("constraint"):
            kind = "setup" if timing_type.startswith(("setup", "recovery")) else "hold"
            for at in itertools.product(_HOLD_SLEWS if kind == "hold" else _CHECK_SLEWS, repeat=2):
                yield kind, place, our_tables[key].look_up(*at) - theirs.look_up(*at)
        else:
            heaviest = min(table.numbers("index_2")[-1] for table in (theirs, our_tables[key]))
            loads = [load * strength for load in _LOADS if load * strength <= heaviest]
            for at in itertools.product(_SLEWS, loads):
                kind = "delay" if name.startswith("cell") else "slew"
                yield kind, place, our_tables[key].look_up(*at) / theirs.look_up(*at) - 1


def _tables(pin: Group) -> dict[tuple[str, str, str, str], Group]:
    tables = {}
    for timing in pin.all("timing"):
        kind = timing.attributes.get("timing_type", "combinational")
        sense = timing.attributes.get("timing_sense", "") if kind == "combinational" else ""
        for table in timing.groups:
            if "index_2" in table.attributes:
                tables[timing.attributes["related_pin"], kind, sense, table.kind] = table
    return tables
