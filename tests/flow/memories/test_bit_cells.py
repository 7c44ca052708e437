import pytest

from fftforge.errors import InputError
from fftforge.flow.config import load_config
from fftforge.flow.harden.run import synth
from fftforge.flow.memories.bit_cells import find_bit_cells, require_bit_cells


@pytest.mark.parametrize(
    ("variable", "inside"),
    [("FFTFORGE_BIT_CELLS", ""), ("FFTFORGE_PDK_DATA", "bitcells"), ("PDK_ROOT", "sky130_fd_bd_sram")],
)
def test_each_variable_leads_to_the_cells(fake_bit_cells, tmp_path, monkeypatch, variable, inside):
    folder = fake_bit_cells(tmp_path / "data" / inside)
    assert find_bit_cells() is None
    monkeypatch.setenv(variable, str(tmp_path / "data"))
    assert find_bit_cells().folder == folder


def test_the_advice_names_the_folder_that_is_searched(fake_bit_cells, tmp_path):
    clone = tmp_path / "my cache/sky130_fd_bd_sram"
    with pytest.raises(InputError, match="memory: latches") as error:
        require_bit_cells()
    assert f"sky130_fd_bd_sram.git '{clone}'" in str(error.value)
    assert fake_bit_cells(clone) == require_bit_cells().folder


def test_both_layouts_give_one_fingerprint_that_follows_the_contents(fake_bit_cells, tmp_path, monkeypatch):
    monkeypatch.setenv("FFTFORGE_BIT_CELLS", str(fake_bit_cells(tmp_path / "repository")))
    original = find_bit_cells()
    (tmp_path / "openram").mkdir()
    original.copy_to(tmp_path / "openram")
    monkeypatch.setenv("FFTFORGE_BIT_CELLS", str(tmp_path / "openram"))
    assert find_bit_cells().fingerprint == original.fingerprint
    changed = tmp_path / "openram/gds_lib/sky130_fd_bd_sram__openram_dff.gds"
    changed.write_text("another")
    assert find_bit_cells().fingerprint != original.fingerprint
    changed.unlink()
    with pytest.raises(InputError, match=r"lack gds_lib/sky130_fd_bd_sram__openram_dff\.gds"):
        find_bit_cells()


def test_openram_needs_the_cells(no_bit_cells, tmp_path):
    with pytest.raises(InputError, match="git clone"):
        synth(load_config("openram_small"), tmp_path)
