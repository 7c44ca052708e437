"""Opening a sample file in the format that its name, or the user, says."""

import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from fftforge.errors import InputError
from fftforge.sim.frames import Frames, Result
from fftforge.sim.samples.base import Reader, Shape
from fftforge.sim.samples.framing import rows_of
from fftforge.sim.samples.npy import NpyReader, npy_writer
from fftforge.sim.samples.output import is_standard_output, output_stream
from fftforge.sim.samples.raw import Iq16Reader, iq16_writer
from fftforge.sim.samples.sigmf import open_sigmf, sigmf_files, sigmf_writer
from fftforge.sim.samples.text import CsvReader, csv_writer

__all__ = ["FORMATS", "files_of", "open_reader", "open_writer"]

FORMATS = {
    "csv": (".csv", ".tsv", ".txt"),
    "npy": (".npy",),
    "iq16": (".iq", ".iq16", ".cs16", ".ci16", ".sc16", ".raw", ".bin"),
    "sigmf": (".sigmf-meta", ".sigmf-data", ".sigmf"),
}
# Names that promise something else. Any other unknown name is taken as CSV.
_FOREIGN = re.compile(r"\.(c[fsu]\d+|fc\d+|cfile|npz|mat|h5|wav|xlsx?|ods|json|ya?ml|gz|xz|zip)")
# Any bytes are valid raw samples, so a file of another kind must be told by its looks.
_NOT_RAW = re.compile(rb"\x93NUMPY|RIFF....WAVE|(\xef\xbb\xbf)?(?=.*[0-9]\r?\n)[\t\r\n -~]{16,}\Z", re.S)


def _format_of(path: Path, chosen: str | None) -> str:
    if chosen is not None:
        if chosen not in FORMATS:
            raise InputError(f"format: must be one of {', '.join(FORMATS)}, not {chosen!r}")
        return chosen
    suffix = path.suffix.lower()
    for name, suffixes in FORMATS.items():
        if suffix in suffixes:
            return name
    if _FOREIGN.fullmatch(suffix):
        raise InputError(
            f"{path}: {suffix} is not a sample format here; use .csv, .npy, .iq16 or .sigmf-data"
        )
    return "csv"


def files_of(path: Path, file_format: str | None = None) -> list[Path]:
    """The files that `path` stands for: two for a SigMF pair, else itself."""
    return sigmf_files(path) if _format_of(path, file_format) == "sigmf" else [path]


@contextmanager
def open_reader(path: Path, file_format: str | None = None) -> Iterator[Reader]:
    """Open a sample file for `framing.read_frames`. The path `-` is standard input."""
    kind = _format_of(path, file_format)
    with ExitStack() as stack:
        try:
            if kind == "sigmf":
                reader = stack.enter_context(open_sigmf(path))
            else:
                piped = str(path) == "-"
                stream = stack.enter_context(open(0 if piped else path, "rb", closefd=not piped))
                if kind == "iq16" and file_format is None and _NOT_RAW.match(stream.peek(512)[:512]):
                    raise InputError(
                        f"{path}: looks like text, .npy or WAV, not raw 16-bit IQ; "
                        "rename it, or say what it is with --input-format"
                    )
                reader_class = CsvReader if kind == "csv" else NpyReader if kind == "npy" else Iq16Reader
                reader = reader_class(stream, "standard input" if piped else str(path))
        except OSError as error:
            raise InputError(f"{error.filename or path}: cannot be read: {error.strerror}") from None
        yield reader


@contextmanager
def open_writer(
    path: Path, shape: Shape, file_format: str | None = None
) -> Iterator[Callable[[Frames], None]]:
    """Yield a function that appends frames. `path` changes only if the block ends without an error."""
    kind = _format_of(path, file_format)
    if kind in ("npy", "sigmf") and is_standard_output(path):
        raise InputError(f"{kind} cannot be written to standard output; name a file")
    with ExitStack() as stack:
        if kind == "sigmf":
            writer = sigmf_writer(path, shape)
        else:
            stream = stack.enter_context(output_stream(path))
            if kind == "csv":
                writer = csv_writer(stream, shape, "\t" if path.suffix.lower() == ".tsv" else ",")
            else:
                writer = (npy_writer if kind == "npy" else iq16_writer)(stream, str(path), shape)
        write_rows = stack.enter_context(writer)

        def write(frames: Frames) -> None:
            exponents = None
            if shape.exponent:
                assert isinstance(frames, Result) and frames.exponent is not None
                exponents = np.repeat(frames.exponent, shape.points)
            write_rows(rows_of(frames, shape), exponents)

        yield write
