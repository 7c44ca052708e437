"""SigMF recordings: NAME.sigmf-meta beside NAME.sigmf-data, or both inside the tar file NAME.sigmf."""

import hashlib
import io
import json
import re
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from fftforge.errors import InputError
from fftforge.sim.samples.base import Block, Reader, Shape, WriteRows
from fftforge.sim.samples.output import output_stream
from fftforge.sim.samples.raw import raw_blocks, refuse_exponent

__all__ = ["MAX_METADATA_BYTES", "open_sigmf", "sigmf_files", "sigmf_writer"]

MAX_METADATA_BYTES = 8 << 20
_META, _DATA, _ARCHIVE = ".sigmf-meta", ".sigmf-data", ".sigmf"


def sigmf_files(path: Path) -> list[Path]:
    """The archive, or the metadata and data files, that `path` stands for."""
    if path.suffix.lower() == _ARCHIVE:
        return [path]
    stem = path.stem if path.suffix.lower() in (_META, _DATA) else path.name
    return [path if path.suffix.lower() == end else path.parent / (stem + end) for end in (_META, _DATA)]


@contextmanager
def open_sigmf(path: Path) -> Iterator[Reader]:
    files = sigmf_files(path)
    if len(files) == 2:
        with files[0].open("rb") as meta, files[1].open("rb") as data:
            yield _SigmfReader(meta, data, str(path))
        return
    try:
        with tarfile.open(path) as archive:
            members = [member for member in archive if member.isfile()]
            found = [
                [archive.extractfile(m) for m in members if m.name.endswith(end)] for end in (_META, _DATA)
            ]
            streams = [stream for group in found for stream in group if stream]
            if [len(group) for group in found] != [1, 1]:
                raise InputError(f"{path}: must hold exactly one recording; unpack it with tar and name one")
            yield _SigmfReader(streams[0], streams[1], str(path))
    except (tarfile.TarError, EOFError):
        raise InputError(f"{path}: is not a whole SigMF archive, which is a tar file") from None


class _SigmfReader(Reader):
    def __init__(self, meta: IO[bytes], data: IO[bytes], name: str) -> None:
        super().__init__(name)
        self._data = data
        fields = self._global_fields(meta)
        datatype = fields.get("core:datatype")
        match = re.fullmatch(r"([cr])(i8|(?:i16|i32|f32|f64)(?=_))(?:_([lb])e)?", str(datatype).lower())
        if not match:
            raise InputError(
                f"{name}: core:datatype must be a signed type, such as ci16_le or cf32_le, not {datatype!r}"
            )
        self._dtype = np.dtype(f"{'>' if match[3] == 'b' else '<'}{match[2][0]}{int(match[2][1:]) // 8}")
        channels = fields.get("core:num_channels", 1)
        if not isinstance(channels, int) or channels < 1:
            raise InputError(f"{name}: core:num_channels must be a whole number above 0, not {channels!r}")
        self.real = match[1] == "r"
        self.columns = channels * (1 if self.real else 2)
        self._checksum = fields.get("core:sha512")

    def _global_fields(self, meta: IO[bytes]) -> dict[str, Any]:
        text = meta.read(MAX_METADATA_BYTES + 1)
        if len(text) > MAX_METADATA_BYTES:
            raise InputError(f"{self.name}: its metadata passes the limit of {MAX_METADATA_BYTES >> 20} MiB")
        try:
            document = json.loads(text)
            fields = dict(document["global"])
            has_headers = any(capture.get("core:header_bytes") for capture in document.get("captures", []))
        except json.JSONDecodeError as error:
            raise InputError(
                f"{self.name}: line {error.lineno} of its metadata is not JSON: {error.msg}"
            ) from None
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise InputError(
                f"{self.name}: its metadata must be a JSON object with a `global` object"
            ) from None
        if has_headers or fields.get("core:trailing_bytes") or fields.get("core:dataset"):
            raise InputError(
                f"{self.name}: is a non-conforming dataset (core:dataset, core:header_bytes or "
                f"core:trailing_bytes); save its samples alone as {_DATA}"
            )
        return fields

    def blocks(self, shape: Shape) -> Iterator[Block]:
        self._require(shape)
        digest = hashlib.sha512()

        def read(size: int) -> bytes:
            data = self._data.read(size)
            digest.update(data)
            return data

        yield from raw_blocks(read, self.name, self._dtype, shape.columns)
        if self._checksum and str(self._checksum).lower() != digest.hexdigest():
            raise InputError(f"{self.name}: the data does not match core:sha512; it is damaged or was edited")


@contextmanager
def sigmf_writer(path: Path, shape: Shape) -> Iterator[WriteRows]:
    refuse_exponent(str(path), shape)
    if shape.width > 54:
        raise InputError(f"{path}: no SigMF type holds {shape.width}-bit samples exactly; write .csv")
    kind, bits = ("i", 16) if shape.width <= 16 else ("i", 32) if shape.width <= 32 else ("f", 64)
    digest = hashlib.sha512()
    with ExitStack() as stack:
        outputs = [stack.enter_context(output_stream(file)) for file in sigmf_files(path)]
        # A tar file gives each member's length first, so an archive's samples wait in a scratch file.
        data = (
            outputs[1] if len(outputs) == 2 else stack.enter_context(tempfile.TemporaryFile(dir=path.parent))
        )

        def write(rows: NDArray[np.int64], exponents: NDArray[np.int64] | None) -> None:
            packed = rows.astype(f"<{kind}{bits // 8}").tobytes()
            digest.update(packed)
            data.write(packed)

        yield write
        fields = {
            "core:datatype": f"{'r' if shape.real else 'c'}{kind}{bits}_le",
            "core:version": "1.2.0",
            "core:num_channels": shape.streams,
            "core:sha512": digest.hexdigest(),
            "core:recorder": "fftforge",
            "core:description": f"Frames of {shape.points} samples, {shape.width} bits per component",
        }
        document = {"global": fields, "captures": [{"core:sample_start": 0}], "annotations": []}
        meta = (json.dumps(document, indent=2) + "\n").encode()
        if len(outputs) == 2:
            outputs[0].write(meta)
        else:
            _write_archive(outputs[0], path.stem, {_META: io.BytesIO(meta), _DATA: data})
        for output in outputs:
            output.flush()  # A full disk must show before either file of a pair is replaced.


def _write_archive(output: io.BufferedIOBase, stem: str, members: dict[str, Any]) -> None:
    with tarfile.open(fileobj=output, mode="w", format=tarfile.PAX_FORMAT) as archive:
        for suffix, stream in members.items():
            member = tarfile.TarInfo(f"{stem}/{stem}{suffix}")
            member.size = stream.seek(0, io.SEEK_END)
            stream.seek(0)
            archive.addfile(member, stream)
