"""The package as users install it. The wheel's own layout of tiny8 is the fixture `hardened`."""

import json
import subprocess
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


def test_the_wheel_holds_every_file_of_the_package(installed_wheel):
    package = ROOT / "src/fftforge"
    folders = [package, *(link for link in package.iterdir() if link.is_symlink())]
    files = {path.relative_to(package) for folder in folders for path in folder.rglob("*") if path.is_file()}
    wanted = {path for path in files if "__pycache__" not in path.parts}
    assert Path("pdk_config/sky130/data/nom.rules") in wanted
    assert not {path for path in wanted if not (installed_wheel / "fftforge" / path).is_file()}


@pytest.mark.long
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_new_environment_hardens_tiny8(source, wheel, tmp_path):
    venv.create(tmp_path / "environment", with_pip=True)
    programs = tmp_path / "environment/bin"
    requirement = wheel if source == "wheel" else f"git+{ROOT.as_uri()}"
    subprocess.run([programs / "python", "-I", "-m", "pip", "install", "--quiet", requirement], check=True)
    command = [programs / "python", "-I", programs / "fftforge", "harden", "tiny8", "--json"]
    assert json.loads(subprocess.check_output(command, cwd=tmp_path))["status"] == "passed"
