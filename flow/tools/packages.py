"""Installing pinned conda-forge and Debian packages into a folder, with no root and no conda."""

import asyncio
import io
import os
import shutil
import tarfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

from fftforge.errors import ToolError
from fftforge.flow.tools.cache import tell
from fftforge.flow.tools.fetch import download

__all__ = ["Package", "conda_channel", "install_conda", "read_lock", "unpack_deb"]

_AR_MAGIC = b"!<arch>\n"
_AR_HEADER = 60


@dataclass(frozen=True)
class Package:
    """One file of a conda channel or a Debian mirror; `path` is relative to its top."""

    path: str
    sha256: str


def read_lock(group: str) -> tuple[Package, ...]:
    """The conda packages in `locks/GROUP.lock`, which has the form that `sha256sum` writes."""
    text = (files("fftforge.flow.tools") / "locks" / f"{group}.lock").read_text()
    return tuple(Package(path, sha256) for sha256, path in map(str.split, text.splitlines()))


def conda_channel() -> str:
    return (os.environ.get("FFTFORGE_CONDA_MIRROR") or "https://conda.anaconda.org/conda-forge").rstrip("/")


def install_conda(packages: tuple[Package, ...], prefix: Path) -> None:
    """Install exactly these packages: nothing is solved, and no package's own script is run."""
    tell(f"  fetching {len(packages)} conda-forge packages")
    with ThreadPoolExecutor(4) as pool:
        archives = list(
            pool.map(lambda each: download(f"{conda_channel()}/{each.path}", each.sha256), packages)
        )
        tell("  unpacking")
        # In a thread of its own, so that a caller with an event loop, such as a notebook, can install too.
        pool.submit(asyncio.run, _link(archives, prefix)).result()


async def _link(archives: list[Path], prefix: Path) -> None:
    import rattler

    unpacked = prefix / ".unpacked"
    try:
        records = [await rattler.RepoDataRecord.from_package_archive(archive) for archive in archives]
        await rattler.install(
            records, prefix, cache_dir=unpacked, execute_link_scripts=False, show_progress=False
        )
    except Exception as error:  # rattler's errors share no narrower base.
        raise ToolError(f"cannot install conda packages into {prefix}: {error}") from error
    shutil.rmtree(unpacked)


def unpack_deb(package: Package, folder: Path) -> None:
    """Unpack a Debian package's files under `folder`."""
    mirror = os.environ.get("FFTFORGE_DEBIAN_MIRROR")
    # A release moves to the archive when its support ends.
    mirrors = [mirror] if mirror else ["http://deb.debian.org/debian", "http://archive.debian.org/debian"]
    path = download([f"{each.rstrip('/')}/{package.path}" for each in mirrors], package.sha256)
    contents = path.read_bytes()
    at = len(_AR_MAGIC)
    while at < len(contents):
        header, at = contents[at : at + _AR_HEADER], at + _AR_HEADER
        size = int(header[48:58])
        if header.startswith(b"data.tar"):
            with tarfile.open(fileobj=io.BytesIO(contents[at : at + size])) as archive:
                # The hash vouches for the archive; the filter is missing before Python 3.11.4.
                archive.extraction_filter = getattr(tarfile, "tar_filter", None)
                archive.extractall(folder)
            return
        at += size + size % 2
    raise ToolError(f"{path} is not a Debian package")
