"""Opening a sample file in the format that its name, or the user, says."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import numpy as np

from fftforge.errors import InputError
from fftforge.sim.frames import Frames, Result
from fftforge.sim.samples.base import EXPONENT_NOTE, Reader, Shape
from fftforge.sim.samples.framing import rows_of
from fftforge.sim.samples.memh import HexReader
from fftforge.sim.samples.npy import NpyReader, npy_writer
from fftforge.sim.samples.output import is_standard_output, output_stream
from fftforge.sim.samples.raw import RawReader, WavReader, iq16_writer
from fftforge.sim.samples.sigmf import ARCHIVES, SigmfReader, sigmf_files, sigmf_writer
from fftforge.sim.samples.text import CsvReader, csv_writer

__all__ = ["INPUT_FORMATS", "OUTPUT_FORMATS", "holds_samples", "open_reader", "open_writer", "output_files"]

INPUT_FORMATS = {
    "csv": (".csv", ".tsv", ".txt"),
    "npy": (".npy",),
    "iq16": (".iq16", ".cs16", ".ci16", ".sc16"),
    "sigmf": (".sigmf-meta", ".sigmf-data", *ARCHIVES),
    "cf32": (".cf32", ".fc32", ".cfile"),
    "ci8": (".ci8", ".cs8", ".sc8"),
    "cu8": (".cu8",),
    "hex": (".hex", ".mem", ".memh"),
    "wav": (".wav",),
}
OUTPUT_FORMATS = ("csv", "npy", "iq16", "sigmf")
_UNTYPED = (".iq", ".raw", ".bin")  # Written as iq16, but other programs put any type in these.
# Names that promise what cannot be written. Any other unknown name is written as CSV.
_FOREIGN = re.compile(r"\.(c[fisu]\d+|[fs]c\d+|npz|mat|h5|xlsx?|ods|json|gz|xz|zip)")


def _named_format(path: Path) -> str | None:
    return next((kind for kind, ends in INPUT_FORMATS.items() if path.name.lower().endswith(ends)), None)


def _default_format(path: Path) -> str:
    return _named_format(path) or ("iq16" if path.suffix.lower() in _UNTYPED else "csv")


def _input_format(path: Path, chosen: str | None) -> str:
    is_pipe = str(path) in ("-", "/dev/stdin") or (path.is_fifo() and not path.suffix)
    kind = chosen or _named_format(path) or ("csv" if is_pipe else None)
    if kind is None:
        path.open("rb").close()  # That it is missing matters more.
    if kind not in INPUT_FORMATS:
        cause = f"{chosen!r} is not a format" if chosen else "its name does not say what type the samples are"
        raise InputError(f"{path}: {cause}; pass --input-format with one of {', '.join(INPUT_FORMATS)}")
    return kind


def _output_format(path: Path, chosen: str | None) -> str:
    suffix = path.suffix.lower()
    kind = chosen or _default_format(path)
    is_misnamed = kind == "csv" and not chosen and _FOREIGN.fullmatch(suffix)
    if kind not in OUTPUT_FORMATS or is_misnamed or path.name.lower().endswith(ARCHIVES[1:]):
        raise InputError(
            f"{path}: {chosen or suffix} is not a sample format that can be written; "
            "use .csv, .npy, .iq16, .sigmf-data or .sigmf"
        )
    return kind


def output_files(path: Path, file_format: str | None = None) -> list[Path]:
    """The files that writing `path` makes: two for a SigMF pair, else itself."""
    return sigmf_files(path) if _output_format(path, file_format) == "sigmf" else [path]


def holds_samples(path: Path, file_format: str | None = None) -> bool:
    """Whether the file starts as one of samples alone does, in its name's format or the one to be written."""
    for kind in {_output_format(path, file_format), _default_format(path)}:
        with suppress(InputError), open_reader(path, kind) as reader:
            if kind == "iq16":  # Any bytes are raw samples, so only the name can tell, or that they are text.
                with path.open("rb") as stream:
                    is_text = not re.search(rb"[\0-\x08\xf8-\xff]", stream.read(4096))
                if not is_text and path.suffix.lower() in (*INPUT_FORMATS[kind], *_UNTYPED, ".dat", ""):
                    return True
            elif kind != "csv":
                return True
            elif {*reader.notes} <= {EXPONENT_NOTE}:
                real = reader.is_real or (reader.real is None and reader.streams(False) is None)
                next(
                    reader.blocks(Shape(points=1, width=64, streams=reader.streams(real) or 1, real=real)),
                    None,
                )
                return True
    return False


@contextmanager
def open_reader(path: Path, file_format: str | None = None, columns: Sequence[str] = ()) -> Iterator[Reader]:
    """Open a sample file for `framing.read_frames`. The path `-` is standard input."""
    piped = str(path) == "-"
    name = "standard input" if piped else str(path)
    with ExitStack() as stack:
        try:
            kind = _input_format(path, file_format)
            if columns and kind not in ("csv", "hex"):
                raise InputError(f"{name}: --columns is for csv and hex files, but this one is {kind}")
            reader: Reader
            if kind == "sigmf":
                reader = SigmfReader(path)
            else:
                stream = stack.enter_context(open(0 if piped else path, "rb", closefd=not piped))
                if kind in ("csv", "hex"):
                    reader = (CsvReader if kind == "csv" else HexReader)(stream, name, columns)
                elif kind in ("npy", "wav"):
                    reader = (NpyReader if kind == "npy" else WavReader)(stream, name)
                else:
                    reader = RawReader(stream, name, kind)
                reader.files = [Path("/dev/stdin") if piped else path]
        except OSError as error:
            raise InputError(f"{error.filename or path}: cannot be read: {error.strerror or error}") from None
        yield reader


@contextmanager
def open_writer(
    path: Path, shape: Shape, file_format: str | None = None
) -> Iterator[Callable[[Frames], None]]:
    """Yield a function that appends frames. `path` changes only if the block ends without an error."""
    kind = _output_format(path, file_format)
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
