"""Paths as the tools need them."""

import re
from pathlib import Path

__all__ = ["Aliases", "is_plain"]

_SPECIAL = re.compile(r"[^\w./+-]", re.ASCII)


def is_plain(path: Path) -> bool:
    return not _SPECIAL.search(str(path))


class Aliases:
    """Links with plain names, in `folder`.

    LibreLane writes paths into Tcl, ABC and netgen scripts without quoting them, so the tools never
    see a path that has a space, a quote, a bracket or a dollar sign.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._links: dict[Path, Path] = {}

    def plain(self, path: Path) -> Path:
        path = path.absolute()
        if is_plain(path):
            return path
        if path not in self._links:
            link = self._folder / f"{len(self._links)}-{_SPECIAL.sub('_', path.name)}"
            link.symlink_to(path)
            self._links[path] = link
        return self._links[path]

    def restore(self, text: str) -> str:
        """`text` with each link replaced by the path that the user knows."""
        for path, link in self._links.items():
            text = text.replace(str(link), str(path))
        return text
