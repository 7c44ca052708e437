import pytest

from fftforge.flow.memories import bit_cells as finder
from fftforge.pdk_config import openram


@pytest.fixture
def bit_cells(request, monkeypatch):
    """The foundry's cells, for tests that run OpenRAM."""
    if finder.find_bit_cells() is None:
        monkeypatch.setenv("FFTFORGE_BIT_CELLS", str(request.getfixturevalue("shared") / "sky130/bitcells"))
    return finder.require_bit_cells()


@pytest.fixture
def no_bit_cells(monkeypatch, tmp_path):
    for name in ("FFTFORGE_BIT_CELLS", "FFTFORGE_PDK_DATA", "PDK_ROOT"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(finder, "cache_dir", lambda: tmp_path / "my cache")


@pytest.fixture
def fake_bit_cells(no_bit_cells):
    """Writes files with the cells' names into a folder, laid out as their repository is."""

    def write(folder):
        for cell in openram.CELLS:
            (folder / "cells" / cell).mkdir(parents=True)
            for suffix in ("gds", "spice"):
                (folder / "cells" / cell / f"sky130_fd_bd_sram__{cell}.{suffix}").write_text(cell + suffix)
        return folder

    return write
