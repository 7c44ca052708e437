"""The foundry's and the shuttles' files that a shell is made from."""

import os
from pathlib import Path

from fftforge.errors import InputError, ToolError
from fftforge.flow import tools
from fftforge.flow.tools import ciel_pdk
from fftforge.flow.tools.pdk import choose_route
from fftforge.pdk_config import pads, shuttles

__all__ = ["caravel_file", "pad_files"]


def caravel_file(place: str, name: str, sha256: str) -> Path:
    """A GDS file of the Caravel repository, plain or gzipped."""
    if folder := os.environ.get("FFTFORGE_PDK_DATA"):
        for path in (Path(folder, place, name + ending).expanduser() for ending in ("", ".gz")):
            if path.is_file():
                return path
    url = f"{shuttles.CARAVEL_FILES}/{name}"
    try:
        return tools.download([url, f"{url}.gz"], sha256, gunzip=True)
    except ToolError:
        raise InputError(
            f"target: needs {name}, and cannot download it from {shuttles.CARAVEL_FILES}. "
            f"Put it, plain or gzipped, in the folder {place} of FFTFORGE_PDK_DATA"
        ) from None


def pad_files() -> pads.PadFiles:
    source = choose_route().source
    if folder := os.environ.get("FFTFORGE_PDK_DATA") if source == "kit" else None:
        files = pads.in_folder(Path(folder).expanduser())
    elif source == "kit":
        raise InputError(
            "target: chip needs the foundry's pads, which our own kit lacks. Set PDK_ROOT to a whole PDK, "
            "or FFTFORGE_PDK=ciel to fetch one, or FFTFORGE_PDK_DATA to a folder that has io/"
        )
    else:
        root = Path(os.environ["PDK_ROOT"]).expanduser() if source == "PDK_ROOT" else ciel_pdk.fetch_pads()
        files = pads.in_whole_pdk(root)
    if files.missing:
        raise InputError(f"target: chip needs the foundry's pads, and {files.missing[0]} is missing")
    return files
