"""The Liberty files and extraction rules of a kit: ours, or the foundry's from a folder."""

from dataclasses import dataclass
from pathlib import Path

from fftforge.errors import InputError
from fftforge.pdk_config.sky130.technology import LIBRARY, SKY130, VARIANT

__all__ = ["CORNERS", "DATA", "TimingData", "characterised", "from_folder"]

DATA = Path(__file__).with_name("data")
CORNERS = SKY130.corners.names


@dataclass(frozen=True)
class TimingData:
    """A Liberty file and OpenRCX rules for each corner, plain or gzipped, and whose they are."""

    description: str
    liberty: dict[str, Path]
    rules: dict[str, Path]

    @property
    def corners(self) -> tuple[str, ...]:
        return tuple(self.liberty)


def characterised() -> TimingData:
    """The data that `make characterize` writes."""
    return TimingData(
        "characterised by fftforge, not the foundry's",
        {corner: DATA / f"{_liberty_name(corner)}.gz" for corner in CORNERS},
        {corner: DATA / f"{corner.partition('_')[0]}.rules" for corner in CORNERS},
    )


def from_folder(folder: Path) -> TimingData:
    """The foundry's files in `folder/lib` and `folder/rcx`. Our Liberty fills in a missing outer corner."""
    ours = characterised()
    liberty, rules, borrowed = {}, {}, []
    for corner in CORNERS:
        name = _liberty_name(corner)
        found = [path for path in (folder / "lib" / name, folder / "lib" / f"{name}.gz") if path.is_file()]
        if not found and corner == CORNERS[0]:
            raise InputError(f"FFTFORGE_PDK_DATA is {folder}, which has no lib/{name} or lib/{name}.gz")
        if not found and not ours.liberty[corner].exists():
            continue
        if not found:
            borrowed.append(corner.partition("_")[2])
        liberty[corner] = found[0] if found else ours.liberty[corner]
        rules[corner] = folder / "rcx" / f"rules.openrcx.{VARIANT}.{corner.partition('_')[0]}.calibre"
        if not rules[corner].is_file():
            raise InputError(f"FFTFORGE_PDK_DATA is {folder}, which has no rcx/{rules[corner].name}")
    note = f", but {' and '.join(borrowed)} characterised by fftforge" if borrowed else ""
    return TimingData(f"foundry{note}", liberty, rules)


def _liberty_name(corner: str) -> str:
    return f"{LIBRARY}__{corner.partition('_')[2]}.lib"
