"""Fetching the foundry's whole PDK with ciel, at the version that LibreLane was released with."""

import os
import threading
import time
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import httpx
import yaml

from fftforge.errors import InputError, ToolError
from fftforge.flow.tools.cache import cache_dir, cached_folder, digest, is_cached, tell
from fftforge.pdk_config import TECHNOLOGY, ProcessData, pads, sources

__all__ = ["fetch", "fetch_pads", "fetched_in", "installed_data", "obstacle", "version"]

_DEFAULT_SOURCE = "static-web:https://fossi-foundation.github.io/ciel-releases"
_FAMILY = TECHNOLOGY.name
_CHECK_SECONDS = 4
_READ_SECONDS = 120
_SECONDS_BETWEEN_REPORTS = 5
_QUIET_BYTES = 100_000
_ADVICE = "The same command starts the download again; FFTFORGE_PDK=kit does without it."


def version() -> str:
    # Read as a file, because importing LibreLane takes a second.
    hashes = distribution("librelane").locate_file("librelane/pdk_hashes.yaml").read_text()
    return str(yaml.safe_load(hashes)[_FAMILY])


def fetched_in(home: Path) -> ProcessData | None:
    """The data of our version, if ciel has fetched all of it into this home."""
    data = _data_in(home)
    return None if data.missing else data


def installed_data() -> ProcessData | None:
    """Our own copy, or the one that LibreLane fetched for this user."""
    return _data_in(cache_dir() / _name()) if is_cached(_name()) else fetched_in(Path.home() / ".ciel")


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


def _fetch_library(home: Path, library: str) -> None:
    import ciel.manage
    from rich.console import Console

    source = _source(_READ_SECONDS)
    source.session.event_hooks["response"].append(_show_progress)
    tell(f"Fetching the {_FAMILY} PDK with ciel into {home}")
    try:
        ciel.manage.fetch(
            str(home),
            _FAMILY,
            version(),
            data_source=source,
            include_libraries=[library],
            output=Console(quiet=True),  # Its bars would show on a terminal only, and not in a log.
        )
    except Exception as error:  # ciel passes on whatever HTTP, JSON, zstd or tar raise.
        raise ToolError(f"ciel cannot fetch {_FAMILY}: {error}. {_ADVICE}") from error


def fetch_pads() -> Path:
    """The root of a PDK that has the pads. Only a die of its own needs them."""
    home = cached_folder(f"{_name()}-pads", lambda home: _fetch_library(home, pads.LIBRARY))
    return home / "ciel" / _FAMILY / "versions" / version()


def fetch() -> ProcessData:
    """Download the PDK into the cache. What an interrupted download left is thrown away first."""

    def download(home: Path) -> None:
        _fetch_library(home, TECHNOLOGY.library)
        if missing := _data_in(home).missing:
            raise ToolError(f"ciel's release has no {missing[0].name}. {_ADVICE}")

    return _data_in(cached_folder(_name(), download))


def _show_progress(response: httpx.Response) -> None:
    def report() -> None:
        while not response.is_closed:
            tell(f"  {name}: {response.num_bytes_downloaded / 1e6:.0f} of {size / 1e6:.0f} MB")
            time.sleep(_SECONDS_BETWEEN_REPORTS)

    name, size = Path(response.url.path).name, int(response.headers.get("Content-Length", 0))
    if size > _QUIET_BYTES:
        tell(f"Downloading {name}")
        threading.Thread(target=report, daemon=True).start()


def _name() -> str:
    return f"pdk/ciel-{version()[:12]}"


def _check_name() -> str:
    return f"pdk/ciel-check-{digest(_source_setting(), version())}"


def _data_in(home: Path) -> ProcessData:
    return sources.from_whole_pdk(home / "ciel" / _FAMILY / "versions" / version())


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
