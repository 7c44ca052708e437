"""Fetching the foundry's whole PDK with ciel, at the version that LibreLane was released with."""

import os
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import httpx
import yaml

from fftforge.errors import InputError, ToolError
from fftforge.flow.tools.cache import cache_dir, cached_folder, digest, is_cached, tell

__all__ = ["fetch", "fetched_in", "installed_root", "obstacle", "version"]

_DEFAULT_SOURCE = "static-web:https://fossi-foundation.github.io/ciel-releases"
_FAMILY = "sky130"
_LIBRARY = "sky130_fd_sc_hd"
_CHECK_SECONDS = 4
_READ_SECONDS = 120


def version() -> str:
    # Read as a file, because importing LibreLane takes a second.
    hashes = distribution("librelane").locate_file("librelane/pdk_hashes.yaml").read_text()
    return str(yaml.safe_load(hashes)[_FAMILY])


def fetched_in(home: Path) -> Path | None:
    """The folder that holds sky130A, if ciel has fetched our version into this home."""
    root = _root_in(home)
    return root if (root / "sky130A/libs.ref" / _LIBRARY).is_dir() else None


def installed_root() -> Path | None:
    """Our own copy, or the one that LibreLane fetched for this user."""
    return _root_in(cache_dir() / _name()) if is_cached(_name()) else fetched_in(Path.home() / ".ciel")


def obstacle() -> str | None:
    """Why ciel cannot fetch the PDK, if it cannot.

    The answer is kept, so that a firewall costs one wait, and so that the timing library
    never changes between two runs merely because the network did.
    """

    def check(folder: Path) -> None:
        problem = ""
        try:
            client, assets = _downloads(_source(_CHECK_SECONDS))
            # The files are on another host than their list.
            with client.stream("GET", assets[0].url) as response:
                response.raise_for_status()
        except InputError:
            raise
        except (httpx.HTTPError, ValueError, LookupError, TypeError) as error:
            problem = f"ciel's releases could not be reached ({type(error).__name__})"
        (folder / "obstacle.txt").write_text(problem)

    return (cached_folder(_check_name(), check) / "obstacle.txt").read_text() or None


def fetch() -> Path:
    """The folder that holds sky130A, downloaded now if need be."""

    def download(home: Path) -> None:
        import ciel.manage
        from rich.console import Console

        source = _source(_READ_SECONDS)
        tell(f"Fetching the sky130 PDK with ciel into {home}")
        try:
            ciel.manage.fetch(
                str(home),
                _FAMILY,
                version(),
                data_source=source,
                include_libraries=[_LIBRARY],
                output=Console(stderr=True),
            )
        except Exception as error:  # ciel passes on whatever HTTP, JSON, zstd or tar raise.
            raise ToolError(
                f"ciel cannot fetch sky130: {error}. FFTFORGE_PDK=kit does without it."
            ) from error
        if not fetched_in(home):
            raise ToolError(f"ciel's release has no {_LIBRARY}. FFTFORGE_PDK=kit does without it.")

    return installed_root() or _root_in(cached_folder(_name(), download))


def _name() -> str:
    return f"pdk/ciel-{version()[:12]}"


def _check_name() -> str:
    return f"pdk/ciel-check-{digest(_source_setting(), version())}"


def _root_in(home: Path) -> Path:
    return home / "ciel" / _FAMILY / "versions" / version()


def _source_setting() -> str:
    return os.environ.get("CIEL_DATA_SOURCE") or _DEFAULT_SOURCE


def _source(read_seconds: float) -> Any:
    from ciel.source import DataSource

    kind, _, target = _source_setting().partition(":")
    if kind not in DataSource.factory or not target:
        forms = " or ".join(f"{each}:WHERE" for each in DataSource.factory)
        raise InputError(f"CIEL_DATA_SOURCE must be {forms}, not {_source_setting()!r}")
    source: Any = DataSource.factory[kind](target)
    source.session.timeout = httpx.Timeout(read_seconds, connect=_CHECK_SECONDS)
    return source


def _downloads(source: Any) -> Any:
    from ciel.common import Version

    return source.get_downloads_for_version(Version(version(), _FAMILY))
