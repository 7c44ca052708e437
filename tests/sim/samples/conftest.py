import numpy as np
import pytest

from fftforge.sim.samples.base import Shape
from fftforge.sim.samples.formats import open_reader
from fftforge.sim.samples.framing import read_frames, rows_of


@pytest.fixture(scope="session")
def read_rows():
    """Reads a whole file as a list of rows; the reader's notes are added to `notes`."""

    def read_rows(path, *, notes=None, scale=None, pad=False, file_format=None, columns=(), **shape):
        shape = Shape(**{"points": 2, "width": 16} | shape)
        with open_reader(path, file_format, columns) as reader:
            rows = [rows_of(frames, shape) for frames in read_frames(reader, shape, scale=scale, pad=pad)]
        if notes is not None:
            notes += reader.notes
        return np.concatenate(rows).tolist()

    return read_rows
