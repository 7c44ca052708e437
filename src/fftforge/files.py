"""Writing files so that a failure leaves the old contents in place."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

__all__ = ["replacing", "write_text"]


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` once the block ends without an error."""
    if path.exists() and not path.is_file() and not path.is_dir():
        yield path  # A pipe or device, such as /dev/stdout, must be written to and not replaced.
        return
    target = Path(os.path.realpath(path))
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = target.with_name(f".{secrets.token_hex(6)}{target.suffix}")
    try:
        yield scratch
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Write the whole of `text` to `path`, or nothing."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")
