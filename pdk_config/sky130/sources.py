"""The data that a kit is built around: ours, or the foundry's from a whole PDK or a folder."""

from dataclasses import dataclass, replace
from pathlib import Path

from fftforge.errors import InputError
from fftforge.pdk_config.sky130.technology import LIBRARY, SKY130, VARIANT

__all__ = ["CORNERS", "FOUNDRY", "ProcessData", "characterised", "from_folder", "from_whole_pdk"]

CORNERS = SKY130.corners.names
_OURS = Path(__file__).with_name("data")
FOUNDRY = "foundry"


@dataclass(frozen=True)
class ProcessData:
    """A Liberty file and OpenRCX rules for each corner, plain or gzipped, and whose they are.

    Without `gds`, the cells' layouts are those of the pinned package.
    """

    description: str
    liberty: dict[str, Path]
    rules: dict[str, Path]
    gds: Path | None = None

    @property
    def files(self) -> list[Path]:
        return [*self.liberty.values(), *self.rules.values(), *filter(None, [self.gds])]

    @property
    def missing(self) -> list[Path]:
        return [path for path in self.files if not path.is_file()]


def characterised() -> ProcessData:
    """The data that `make characterize` writes."""
    return ProcessData(
        "characterised by fftforge, not the foundry's",
        {corner: _OURS / f"{_liberty_name(corner)}.gz" for corner in CORNERS},
        {corner: _OURS / f"{corner.partition('_')[0]}.rules" for corner in CORNERS},
    )


def from_whole_pdk(root: Path) -> ProcessData:
    """Where open_pdks puts the data under `root`, whether or not it is there."""
    cells, tech = root / VARIANT / "libs.ref" / LIBRARY, root / VARIANT / "libs.tech"
    flow = tech / ("librelane" if (tech / "librelane" / _rules_name(CORNERS[0])).exists() else "openlane")
    return ProcessData(
        FOUNDRY,
        {corner: cells / "lib" / _liberty_name(corner) for corner in CORNERS},
        {corner: flow / _rules_name(corner) for corner in CORNERS},
        cells / "gds" / f"{LIBRARY}.gds",
    )


def from_folder(folder: Path) -> ProcessData:
    """The foundry's files in `folder/lib` and `folder/rcx`. Our Liberty fills in a missing outer corner."""
    data = replace(
        characterised(), rules={corner: folder / "rcx" / _rules_name(corner) for corner in CORNERS}
    )
    borrowed = []
    for corner in CORNERS:
        name = _liberty_name(corner)
        if found := [
            path for path in (folder / "lib" / name, folder / "lib" / f"{name}.gz") if path.is_file()
        ]:
            data.liberty[corner] = found[0]
        elif corner == CORNERS[0]:
            raise InputError(f"FFTFORGE_PDK_DATA is {folder}, which has no lib/{name} or lib/{name}.gz")
        else:
            borrowed.append(corner.partition("_")[2])
        if not data.rules[corner].is_file():
            raise InputError(f"FFTFORGE_PDK_DATA is {folder}, which has no rcx/{_rules_name(corner)}")
    note = f", but {' and '.join(borrowed)} characterised by fftforge" if borrowed else ""
    return replace(data, description=FOUNDRY + note)


def _liberty_name(corner: str) -> str:
    return f"{LIBRARY}__{corner.partition('_')[2]}.lib"


def _rules_name(corner: str) -> str:
    return f"rules.openrcx.{VARIANT}.{corner.partition('_')[0]}.calibre"
