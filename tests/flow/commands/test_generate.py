import subprocess

import pytest

from fftforge.errors import InputError
from fftforge.flow.commands.generate import generate
from fftforge.flow.config import load_config
from fftforge.flow.tools import program


def run_bench(folder):
    subprocess.run([program("iverilog"), "-o", "bench", "tiny8_tb.v", "tiny8.v"], cwd=folder, check=True)
    return subprocess.run([program("vvp"), "bench"], cwd=folder, capture_output=True, text=True)


def test_bench_passes_by_itself_and_fails_on_a_wrong_vector(tmp_path):
    files = generate(load_config("tiny8"), tmp_path)
    good = run_bench(tmp_path)
    assert good.returncode == 0
    assert "PASS" in good.stdout

    lines = files["expected"].read_text().splitlines()
    value, mask = lines[9].split()
    lines[9] = f"{int(value, 16) ^ 1:x} {mask}"
    files["expected"].write_text("\n".join(lines) + "\n")
    bad = run_bench(tmp_path)
    assert bad.returncode != 0
    assert "an output differs from the model" in bad.stdout


def test_data_sheet_gives_ports_gain_and_order(tmp_path):
    sheet = generate(load_config("tiny8", ["scaling=full"]), tmp_path)["datasheet"].read_text()
    assert "| `inverse` | input | 1 |" in sheet
    assert "| 8-point IFFT | `inverse` = 1 | 1/8 |" in sheet
    assert "Out: 8 beats: 0, 4, 2, 6, 1, 5, ..." in sheet


def test_a_file_is_no_output_folder(tmp_path):
    (tmp_path / "taken").write_text("mine")
    with pytest.raises(InputError, match="is a file"):
        generate(load_config("tiny8"), tmp_path / "taken")
    assert (tmp_path / "taken").read_text() == "mine"


def test_one_unwritable_file_leaves_all_as_they_were(tmp_path):
    (tmp_path / "tiny8.v").write_text("old")
    (tmp_path / "tiny8.md").mkdir()
    with pytest.raises(InputError, match=r"tiny8\.md: is a folder"):
        generate(load_config("tiny8"), tmp_path)
    assert (tmp_path / "tiny8.v").read_text() == "old"
