"""Cores side by side: the parts that each is built from, and whether fewer parts give less area."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from fftforge.errors import InputError
from fftforge.flow.config import Config
from fftforge.flow.dse.studies.area import APART_METHOD, Area, area_apart, check_separable, whole_area
from fftforge.flow.dse.studies.table import table_text
from fftforge.hdl.emit.resources import Resources, count_resources
from fftforge.hdl.registry import make_core
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["Entry", "ResourceStudy", "Verdict", "study_resources"]

_COUNTS = {
    "general_multipliers": "general multipliers",
    "constant_multipliers": "constant multipliers",
    "complex_adders": "complex adders",
    "rom_words": "ROM words",
    "delay_words": "delay words",
    "data_words": "data words",
    "memory_bits": "memory bits",
}
_AREAS = {
    "whole_um2": "cell area, um2",
    "logic_um2": "logic area, um2",
    "estimated_memory_um2": "memory area, um2 (estimate)",
    "estimated_whole_um2": "both, um2 (estimate)",
    "fmax_mhz": "fmax, MHz",
}


@dataclass(frozen=True)
class Entry:
    name: str
    resources: Resources
    area: Area | None = None

    def as_dict(self) -> dict[str, Any]:
        counts = {key: getattr(self.resources, key) for key in _COUNTS}
        area = self.area and asdict(self.area) | {"estimated_whole_um2": self.area.estimated_whole_um2}
        return {"name": self.name, **counts, "area": area}


@dataclass(frozen=True)
class Verdict:
    """The first core against another. A saving is a share of the other's area, and negative for a loss."""

    against: str
    fewer_multipliers: int
    area_saving: float | None
    estimated_whole_saving: float | None

    @property
    def holds(self) -> bool | None:
        """Whether a saving in general multipliers is one in area; None if there is none, or no area."""
        return None if self.area_saving is None or self.fewer_multipliers <= 0 else self.area_saving > 0


@dataclass(frozen=True)
class ResourceStudy:
    entries: Sequence[Entry]
    memories_apart: bool = False

    @property
    def failures(self) -> list[str]:
        return [failure for entry in self.entries if entry.area for failure in entry.area.failures]

    @property
    def verdicts(self) -> list[Verdict]:
        first, *others = self.entries
        return [
            Verdict(
                other.name,
                other.resources.general_multipliers - first.resources.general_multipliers,
                _saving(first.area, other.area, lambda area: area.measured_um2),
                _saving(first.area, other.area, lambda area: area.estimated_whole_um2),
            )
            for other in others
        ]

    def as_dict(self) -> dict[str, Any]:
        return {
            "status": "failed" if self.failures else "passed",
            "cores": [entry.as_dict() for entry in self.entries],
            "verdicts": [asdict(verdict) | {"holds": verdict.holds} for verdict in self.verdicts],
            "area_method": APART_METHOD if self.memories_apart else None,
            "failures": self.failures,
        }

    def report(self) -> str:
        paragraphs = [self._table(), "\n".join(map(self._sentence, self.verdicts))]
        return "\n\n".join(filter(None, [*paragraphs, APART_METHOD * self.memories_apart]))

    def _table(self) -> str:
        rows = [["", *(entry.name for entry in self.entries)]]
        for key, label in _COUNTS.items():
            rows.append([label, *(f"{getattr(entry.resources, key):,}" for entry in self.entries)])
        for key, label in _AREAS.items():
            values = [getattr(entry.area, key, None) for entry in self.entries]
            if any(value is not None for value in values):
                rows.append(
                    [label, *("not measured" if value is None else f"{value:,.0f}" for value in values)]
                )
        return table_text(rows)

    def _sentence(self, verdict: Verdict) -> str:
        fewer = verdict.fewer_multipliers
        count = f"{abs(fewer)} {'fewer' if fewer > 0 else 'more'}" if fewer else "as many"
        text = f"{self.entries[0].name} against {verdict.against}: {count} general multipliers"
        if verdict.area_saving is None:
            return f"{text}; area not measured."
        text += f", {_share(verdict.area_saving)} {'logic' if self.memories_apart else 'cell'} area"
        if verdict.estimated_whole_saving is not None:
            text += f" (about {_share(verdict.estimated_whole_saving)} with memories)"
        if verdict.holds is None:
            return f"{text}."
        return f"{text}. The saving {'holds' if verdict.holds else 'does not hold'} on {TECHNOLOGY.name}."


def study_resources(
    configs: Sequence[Config], runs: Path | None = None, *, memories_apart: bool = False
) -> ResourceStudy:
    """Count each core's parts and, given a folder for `runs`, synthesise it. The first is judged."""
    names = [config.name for config in configs]
    for config in configs:
        if names.count(config.name) > 1:
            raise InputError(f"name: two configs are called {config.name}; give each a name of its own")
        if memories_apart:
            check_separable(config)
    measure = area_apart if memories_apart else whole_area
    entries = [
        Entry(config.name, count_resources(make_core(config.spec)), measure(config, runs) if runs else None)
        for config in configs
    ]
    return ResourceStudy(entries, memories_apart)


def _saving(first: Area | None, other: Area | None, figure: Callable[[Area], float | None]) -> float | None:
    ours, theirs = (figure(area) if area else None for area in (first, other))
    return 1 - ours / theirs if ours is not None and theirs else None


def _share(saving: float) -> str:
    return f"{abs(saving):.1%} {'less' if saving >= 0 else 'more'}"
