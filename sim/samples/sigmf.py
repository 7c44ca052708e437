"""SigMF recordings: NAME.sigmf-meta beside NAME.sigmf-data, or both inside the tar file NAME.sigmf."""

import hashlib
import io
import json
import re
import tarfile
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fftforge.errors import InputError
from fftforge.sim.samples.base import Block, Reader, Shape, WriteRows
from fftforge.sim.samples.output import output_stream
from fftforge.sim.samples.raw import raw_blocks, refuse_exponent
from fftforge.text import decode

__all__ = ["ARCHIVES", "SigmfReader", "sigmf_files", "sigmf_writer"]

MAX_METADATA_BYTES = 8 << 20
ARCHIVES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip")
_META, _DATA = ".sigmf-meta", ".sigmf-data"


def sigmf_files(path: Path) -> list[Path]:
    """The archive, or the metadata and data files, that `path` stands for."""
    if path.name.lower().endswith(ARCHIVES):
        return [path]
    stem = path.stem if path.suffix.lower() in (_META, _DATA) else path.name
    return [path if path.suffix.lower() == end else path.parent / (stem + end) for end in (_META, _DATA)]


class SigmfReader(Reader):
    """The `sigmf` library finds and checks the samples. Its own arrays would round them to float32."""

    def __init__(self, path: Path) -> None:
        from sigmf.sigmffile import dtype_info  # Slow to import.

        super().__init__(str(path))
        self.files = sigmf_files(path)
        try:
            with warnings.catch_warnings(record=True) as remarks:
                warnings.simplefilter("always", UserWarning)
                warnings.filterwarnings("error", ".*integer number of samples")
                self._recording = self._open_pair() if len(self.files) == 2 else self._open_archive()
            fields = self._recording.get_global_info()
            headers = [capture.get("core:header_bytes") for capture in self._recording.get_captures()]
        except (InputError, OSError):
            raise
        except json.JSONDecodeError as error:
            raise self._error(f"line {error.lineno} of its metadata is not JSON: {error.msg}") from None
        except Exception as error:  # The library lets out whatever a damaged file causes.
            cause = str(error).partition("\n")[0]
            raise self._error(f"is not a whole, valid SigMF recording: {cause}") from None
        # The library would take these headers for samples.
        if any(headers[1:] if fields.get("core:dataset") else headers):
            raise self._error("core:header_bytes is read only in the first capture, and with core:dataset")
        self._check_fields(fields)
        self.notes += [str(remark.message) for remark in remarks if remark.category is UserWarning]
        self.kind = f"sigmf ({fields['core:datatype']})"
        self._type = dtype_info(fields["core:datatype"].lower())
        self.real = not self._type["is_complex"]
        self.columns = self._recording.num_channels * (1 if self.real else 2)

    def _error(self, cause: str) -> InputError:
        return InputError(f"{self.name}: {cause}")

    def _open_pair(self) -> Any:
        from sigmf.sigmffile import SigMFFile, get_dataset_filename_from_metadata

        self._check_size(self.files[0].stat().st_size)
        document = json.loads(decode(self.files[0].read_bytes()))
        if not isinstance(document, dict) or not isinstance(fields := document.get("global"), dict):
            raise self._error("its metadata must be a JSON object with a `global` object")
        self._check_fields(fields)
        if checksum := fields.get("core:sha512"):
            fields["core:sha512"] = checksum.lower()
        self.files[1] = get_dataset_filename_from_metadata(self.files[0], document) or self.files[1]
        if not self.files[1].stat().st_size:
            raise self._error("holds no samples")
        return SigMFFile(
            {"captures": [], "annotations": []} | document, self.files[1], skip_checksum=not checksum
        )

    def _open_archive(self) -> Any:
        from sigmf.sigmffile import fromarchive

        [path] = self.files
        if path.suffix.lower() == ".zip":
            with zipfile.ZipFile(path) as zipped:
                members = [(member.filename, member.file_size) for member in zipped.infolist()]
        else:
            with tarfile.open(path) as archive:
                members = [(member.name, member.size) for member in archive]
        # Of several recordings, the library would pair one's samples with another's metadata.
        sizes = [size for name, size in members if name.endswith(_META)]
        if len(sizes) != 1 or sum(name.endswith(_DATA) for name, _ in members) > 1:
            raise self._error("must hold exactly one recording; unpack it and name one")
        self._check_size(sizes[0])
        return fromarchive(path)

    def _check_size(self, size: int) -> None:
        if size > MAX_METADATA_BYTES:
            raise self._error(f"its metadata passes the limit of {MAX_METADATA_BYTES >> 20} MiB")

    def _check_fields(self, fields: dict[str, Any]) -> None:
        """The library would guess a byte order, and finds a type in nearly any word."""
        datatype, channels = fields.get("core:datatype"), fields.get("core:num_channels", 1)
        match = re.fullmatch(r"[cr](?:[iu](8|16|32)|f32|f64)(_[lb]e)?", str(datatype).lower())
        if not match:
            raise self._error(f"core:datatype must be a type such as ci16_le or cf32_le, not {datatype!r}")
        if match[1] != "8" and not match[2]:
            raise self._error(f"core:datatype {datatype!r} lacks _le or _be, so its byte order is unknown")
        if not isinstance(channels, int) or channels < 1:
            raise self._error(f"core:num_channels must be a whole number above 0, not {channels!r}")

    def blocks(self, shape: Shape) -> Iterator[Block]:
        self._require(shape)
        recording, dtype = self._recording, self._type["component_dtype"]
        length = recording.sample_count * shape.columns * dtype.itemsize
        data = (
            recording.data_file.open("rb")
            if recording.data_file
            else io.BytesIO(recording.data_buffer.getvalue())
        )
        with data:
            end = data.seek(recording.data_offset) + length
            yield from raw_blocks(
                lambda size: data.read(min(size, end - data.tell())), self.name, dtype, shape.columns
            )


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
