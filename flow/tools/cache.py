"""The per-user cache, and folders in it that are built once."""

import hashlib
import os
import shutil
import sys
from collections.abc import Callable
from pathlib import Path

import filelock

from fftforge.errors import ToolError

__all__ = ["cache_dir", "cached_folder", "digest", "is_cached", "tell"]

_COMPLETE = ".complete"


def cache_dir() -> Path:
    """`FFTFORGE_CACHE`, else `fftforge` in the XDG cache folder. It may not exist yet."""
    if chosen := os.environ.get("FFTFORGE_CACHE"):
        return Path(chosen).expanduser().resolve()
    return (Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "fftforge").resolve()


def digest(*parts: str | bytes) -> str:
    """A short name for these contents, for naming a cache folder after what goes into it."""
    hashes = (hashlib.sha256(part.encode() if isinstance(part, str) else part).digest() for part in parts)
    return hashlib.sha256(b"".join(hashes)).hexdigest()[:12]


def tell(message: str) -> None:
    """Show progress on standard error, which leaves standard output to `--json`."""
    print(message, file=sys.stderr, flush=True)


def is_cached(name: str) -> bool:
    return (cache_dir() / name / _COMPLETE).is_file()


def cached_folder(name: str, build: Callable[[Path], object]) -> Path:
    """The cache folder `name`, filled by `build(folder)` unless an earlier call finished that.

    One process builds while the others wait. The folder is built at its final path, because
    installed programs remember it, and counts only once it is marked complete: whatever an
    interrupted build left is thrown away.
    """
    folder = cache_dir() / name
    if is_cached(name):
        return folder
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        lock = filelock.FileLock(folder.with_name(f"{folder.name}.lock"))
        try:
            lock.acquire(timeout=2)
        except filelock.Timeout:
            tell(f"Waiting for another process to finish {folder}")
            lock.acquire()
        try:
            if not is_cached(name):
                if folder.exists():
                    shutil.rmtree(folder)
                folder.mkdir()
                build(folder)
                (folder / _COMPLETE).touch()
        finally:
            lock.release()
    except OSError as error:
        raise ToolError(
            f"cannot build {folder}: {error}. FFTFORGE_CACHE chooses another place for the cache."
        ) from error
    return folder
