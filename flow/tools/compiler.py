"""Builds the project's own C code, once, into the cache."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from fftforge.flow.tools.cache import cached_folder, digest
from fftforge.flow.tools.pinned import PINNED
from fftforge.processes import run_tool

__all__ = ["compiled"]


def compiled(name: str, sources: Sequence[Path], *options: str) -> Path:
    """The file `name`, made from the .c files among `sources`."""

    def build(folder: Path) -> None:
        # Verilator needs a compiler as well, so its pinned packages have one.
        compiler = shutil.which("cc") or PINNED["verilator"].group.folder() / "bin/x86_64-conda-linux-gnu-gcc"
        run_tool(
            [
                compiler,
                "-O2",
                *options,
                "-o",
                name,
                *(path for path in sources if path.suffix == ".c"),
                "-lm",
            ],
            folder,
        )

    return cached_folder(f"compiled/{name}-{digest(*options, *map(Path.read_bytes, sources))}", build) / name
