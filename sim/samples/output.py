"""Opening an output file so that a failure leaves the old one as it was."""

import io
import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from fftforge.errors import InputError
from fftforge.files import replacing

__all__ = ["is_standard_output", "output_stream"]


def is_standard_output(path: Path) -> bool:
    return str(path) in ("-", "/dev/stdout", "/dev/fd/1")


@contextmanager
def output_stream(path: Path) -> Iterator[io.BufferedIOBase]:
    """A stream whose bytes become the file `path` once the block ends without an error."""
    with ExitStack() as stack:
        if is_standard_output(path):
            try:
                with os.fdopen(1, "wb", closefd=False) as stream:
                    yield stream
            except OSError as error:
                error.filename = error.filename or "standard output"
                raise
            return
        try:
            if path.is_dir():
                raise InputError(f"{path}: is a folder; name a file to write")
            if path.exists() and not os.access(path, os.W_OK):
                raise InputError(f"{path}: is read-only")
            scratch = stack.enter_context(replacing(path))
            stream = stack.enter_context(scratch.open("wb"))
        except OSError as error:
            in_the_way = isinstance(error, FileExistsError | NotADirectoryError)
            cause = "a file stands where its folder should be" if in_the_way else error.strerror
            raise InputError(f"{path}: cannot be written: {cause}") from None
        with suppress(OSError):
            shutil.copymode(path, scratch)  # A private file stays private.
        yield stream
