"""Writing files so that a failure leaves the old contents in place."""

import os
import secrets
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from fftforge.errors import InputError

__all__ = ["replacing", "write_files", "write_text"]


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` once the block ends without an error."""
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".{secrets.token_hex(6)}{target.suffix}"
    try:
        if path.exists() and not path.is_file() and not path.is_dir():
            yield path  # A pipe or device, such as /dev/stdout, must be written to and not replaced.
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        scratch.replace(target)
    except OSError as error:
        # A full disk names no file, and the scratch file means nothing to the user.
        if error.filename is None or str(error.filename) == str(scratch):
            raise OSError(error.errno, error.strerror or str(error), str(path)) from None
        raise
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_text(path: Path, text: str) -> None:
    """Write the whole of `text` to `path`, or nothing."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def write_files(folder: Path, contents: Mapping[str, tuple[str, bytes]]) -> dict[str, Path]:
    """From each kind's file name and data to its path. No old file is replaced until all are written."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file; the output must be a folder")
    with ExitStack() as pending:
        for name, data in contents.values():
            if (folder / name).is_dir():
                raise InputError(f"{folder / name}: is a folder, where a file must go")
            pending.enter_context(replacing(folder / name)).write_bytes(data)
    return {kind: folder / name for kind, (name, _) in contents.items()}
