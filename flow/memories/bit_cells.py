"""Finding the foundry's SRAM cells, which OpenRAM needs and no package carries."""

import os
import shlex
import shutil
from dataclasses import dataclass
from pathlib import Path

from fftforge.errors import InputError
from fftforge.flow.tools import cache_dir, digest
from fftforge.pdk_config import openram

__all__ = ["BitCells", "find_bit_cells", "require_bit_cells"]

# OpenRAM's folder for each view, its suffix there, and its suffixes in the repository, best first.
_VIEWS = (
    ("gds_lib", "gds", ("gds",)),
    ("sp_lib", "sp", ("base.spice", "spice")),
    ("lvs_lib", "sp", ("lvs.spice", "spice")),
)


@dataclass(frozen=True)
class BitCells:
    """`files` maps a path in OpenRAM's technology folder to the file that belongs there."""

    folder: Path
    files: dict[str, Path]

    @property
    def fingerprint(self) -> str:
        return digest(*(path.read_bytes() for path in self.files.values()))

    def copy_to(self, technology: Path) -> None:
        for name, path in self.files.items():
            (technology / name).parent.mkdir(exist_ok=True)
            shutil.copyfile(path, technology / name)


def _places() -> list[Path]:
    places = []
    if data := os.environ.get("FFTFORGE_PDK_DATA"):
        places += [Path(data, "bitcells"), Path(data, openram.LIBRARY)]
    if root := os.environ.get("PDK_ROOT"):
        places.append(Path(root, openram.LIBRARY))  # Where OpenRAM's own installer puts it.
    return [*(place.expanduser() for place in places), cache_dir() / openram.LIBRARY]


def find_bit_cells() -> BitCells | None:
    """The cells, laid out as OpenRAM or as their repository does. An incomplete folder is an error."""
    if named := os.environ.get("FFTFORGE_BIT_CELLS"):
        return _read(Path(named).expanduser())
    folder = next((place for place in _places() if place.is_dir()), None)
    return _read(folder) if folder else None


def _read(folder: Path) -> BitCells:
    files = {}
    for cell in openram.CELLS:
        for view, suffix, in_repository in _VIEWS:
            name = f"{view}/{openram.LIBRARY}__{cell}.{suffix}"
            choices = [name, *(f"cells/{cell}/{openram.LIBRARY}__{cell}.{each}" for each in in_repository)]
            found = [folder / choice for choice in choices if os.access(folder / choice, os.R_OK)]
            if not found:
                raise InputError(f"the SRAM bit cells in {folder} lack {name}, or {choices[-1]}")
            files[name] = found[0]
    return BitCells(folder, files)


def require_bit_cells() -> BitCells:
    if cells := find_bit_cells():
        return cells
    clone = shlex.quote(str(_places()[-1]))
    raise InputError(
        "memory: OpenRAM needs the foundry's SRAM bit cells, and there are none in "
        f"{', '.join(map(str, _places()))}. Use `memory: latches`, or fetch them once:\n"
        f"  git clone {openram.REPOSITORY} {clone}\n  git -C {clone} checkout {openram.COMMIT}\n"
        "FFTFORGE_BIT_CELLS names a copy that is elsewhere."
    )
