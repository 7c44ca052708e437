"""Downloads that are checked against a pinned hash and kept in the cache."""

import gzip
import hashlib
import ssl
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from urllib.parse import urlsplit

import httpx

from fftforge.errors import ToolError
from fftforge.flow.tools.cache import cached_folder, tell
from fftforge.processes import run

__all__ = ["Wheel", "download", "download_wheel", "unpack_wheel"]

_ATTEMPTS = 3
_SECONDS_BETWEEN_REPORTS = 5


@dataclass(frozen=True)
class Wheel:
    """One file on PyPI. `platform` is its tag, for a wheel that this machine's pip would refuse.

    A package that has no wheel `is_source`.
    """

    name: str
    version: str
    sha256: str
    platform: str | None = None
    is_source: bool = False


def download(urls: str | Sequence[str], sha256: str, *, gunzip: bool = False) -> Path:
    """The cached copy of a file, taken from the first of `urls` that serves the right bytes.

    With `gunzip`, a URL that ends in .gz is unpacked before it is checked.
    """
    choices = [urls] if isinstance(urls, str) else list(urls)
    name = urlsplit(choices[0]).path.rpartition("/")[2]

    def fetch(folder: Path) -> None:
        failures = []
        for url in choices:
            try:
                _save(url, folder / name)
                if gunzip and url.endswith(".gz"):
                    (folder / name).write_bytes(gzip.decompress((folder / name).read_bytes()))
                _check(folder / name, sha256)
                return
            except (httpx.HTTPError, httpx.InvalidURL, gzip.BadGzipFile, ToolError) as error:
                failures.append(f"{_without_password(url)}: {error}")
        raise ToolError(
            f"cannot download {name}: {'; '.join(failures)}. "
            "Behind a firewall, name your mirrors in FFTFORGE_CONDA_MIRROR and FFTFORGE_DEBIAN_MIRROR."
        )

    return cached_folder(f"downloads/{sha256[:16]}-{name}", fetch) / name


def download_wheel(wheel: Wheel) -> Path:
    """The cached copy of a wheel. pip fetches it, so the user's index and certificates apply."""
    pattern = "*.tar.gz" if wheel.is_source else "*.whl"

    def fetch(folder: Path) -> None:
        tell(f"Downloading {wheel.name} {wheel.version}")
        command = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", "--no-input"]
        command += ["--dest", str(folder)]
        if wheel.is_source:  # pip runs its setup.py, and so must check it first.
            (folder / "pin").write_text(f"{wheel.name}=={wheel.version} --hash=sha256:{wheel.sha256}")
            command += ["--requirement", str(folder / "pin")]
        else:
            command += ["--only-binary=:all:", f"{wheel.name}=={wheel.version}"]
        if wheel.platform:
            command += ["--platform", wheel.platform]
        with tempfile.TemporaryDirectory() as elsewhere:  # `-m pip` would import from the user's folder.
            done = run(command, elsewhere)
        if done.status:
            raise ToolError(
                f"pip cannot download {wheel.name} {wheel.version}: {done.output.strip()[-600:]}\n"
                "Behind a firewall, name your PyPI mirror in PIP_INDEX_URL or pip.conf."
            )
        _check(next(folder.glob(pattern)), wheel.sha256)

    folder = cached_folder(f"downloads/{wheel.sha256[:16]}-{wheel.name}-{wheel.version}", fetch)
    return next(folder.glob(pattern))


def unpack_wheel(wheel: Wheel, folder: Path, wanted: Callable[[str], bool] = bool) -> None:
    """Unpack the members that `wanted` accepts, installing neither the wheel nor its dependencies."""
    with zipfile.ZipFile(download_wheel(wheel)) as archive:
        archive.extractall(folder, [name for name in archive.namelist() if wanted(name)])


def _check(path: Path, expected: str) -> None:
    with path.open("rb") as file:
        found = hashlib.file_digest(file, "sha256").hexdigest()
    if found != expected:
        path.unlink()
        raise ToolError(f"{path.name} has sha256 {found}, not the pinned {expected}, and was discarded")


def _save(url: str, path: Path) -> None:
    for attempt in range(1, _ATTEMPTS + 1):
        try:
            return _stream(url, path)
        except (httpx.NetworkError, httpx.RemoteProtocolError, httpx.ReadTimeout):
            if attempt == _ATTEMPTS:
                raise
            time.sleep(attempt / 4)


@cache
def _trust() -> ssl.SSLContext:
    """The public authorities, and the system's too: a company's mirror is signed by one of those."""
    context = httpx.create_ssl_context()
    context.load_default_certs()
    return context


def _stream(url: str, path: Path) -> None:
    timeout = httpx.Timeout(120, connect=15)
    with httpx.stream("GET", url, follow_redirects=True, timeout=timeout, verify=_trust()) as response:
        if not response.is_success:
            raise ToolError(f"the server answered {response.status_code}")
        reported = time.monotonic()
        with path.open("wb") as file:
            for block in response.iter_bytes():
                file.write(block)
                if time.monotonic() - reported > _SECONDS_BETWEEN_REPORTS:
                    tell(f"  {path.name}: {file.tell() / 1e6:.0f} MB so far")
                    reported = time.monotonic()


def _without_password(url: str) -> str:
    parts = urlsplit(url)
    return parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()
