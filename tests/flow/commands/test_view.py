import matplotlib.image
import numpy as np
import pytest

from fftforge.errors import InputError, ToolError
from fftforge.flow.commands import view
from fftforge.flow.record import Record
from fftforge.scripts.main import main


def test_a_layout_is_found_by_name_folder_config_or_file(hardened, tmp_path):
    runs, gds = hardened.path.parents[1], hardened.file("gds")
    (tmp_path / "mine.yaml").write_text("{name: tiny8, architecture: sdf, size: 8}")
    for name in ("tiny8", hardened.path.parent, hardened.path, tmp_path / "mine.yaml", gds):
        assert view.find_layout(str(name), runs) == gds
    with pytest.raises(InputError, match=r"wifi64: no such run.*There are: tiny8"):
        view.find_layout("wifi64", runs)


def test_a_run_without_a_layout_says_how_to_get_one(tmp_path):
    Record(tmp_path / "core/result.json", depth="synth").save()
    with pytest.raises(InputError, match="synth run has no layout; `fftforge harden`"):
        view.find_layout("core", tmp_path)


def test_the_picture_shows_wires_in_several_colours(hardened, tmp_path):
    with pytest.raises(SystemExit) as stop:
        main(["view", str(hardened.path), "--png", str(tmp_path / "new/a b.png")])
    assert not stop.value.code
    pixels = matplotlib.image.imread(tmp_path / "new/a b.png")[..., :3]
    assert (pixels.max(axis=2) > 0.2).mean() > 0.3
    assert len(np.unique((pixels[::8, ::8] > 0.5).reshape(-1, 3), axis=0)) >= 4


def test_klayout_gets_the_colours_and_needs_a_screen(tmp_path, monkeypatch):
    viewer = tmp_path / "viewer"
    viewer.write_text('#!/bin/sh\nprintf "%s\\n" "$@" > "$0.arguments"\n')
    viewer.chmod(0o755)
    monkeypatch.setattr(view.tools, "program", lambda name: viewer)
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    with pytest.raises(ToolError, match=r"no screen.*--png"):
        view.open_layout(tmp_path / "a b.gds")
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    view.open_layout(tmp_path / "a b.gds")
    flag, colours, gds = (tmp_path / "viewer.arguments").read_text().splitlines()
    assert (flag, colours[-11:], gds) == ("-l", "sky130A.lyp", str(tmp_path / "a b.gds"))
