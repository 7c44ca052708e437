"""PDK_ROOT and ciel, on folders and a mock of ciel's releases that the real ciel reads."""

import io
import json
import tarfile
import threading

import pytest
import zstandard

from fftforge.errors import InputError, ToolError
from fftforge.flow.tools import ciel_pdk
from fftforge.flow.tools.pdk import choose_route, find_pdk

COMMON = ["sky130A/libs.tech/openlane/config.tcl", "sky130A/libs.tech/klayout/tech/sky130A.lyp"]
CELLS = [
    f"sky130A/libs.ref/sky130_fd_sc_hd/lib/sky130_fd_sc_hd__{corner}.lib"
    for corner in ("tt_025C_1v80", "ss_100C_1v60", "ff_n40C_1v95")
]


@pytest.fixture(autouse=True)
def automatic(cache, own_tools, server, monkeypatch):
    monkeypatch.setenv("CIEL_DATA_SOURCE", f"static-web:{server.url}")
    monkeypatch.delenv("FFTFORGE_PDK")


def publish(server):
    assets = []
    for content, names in {"common": COMMON, "sky130_fd_sc_hd": CELLS, "sky130_fd_io": []}.items():
        buffer = io.BytesIO()
        with tarfile.open(fileobj=buffer, mode="w") as archive:
            for name in names:
                archive.addfile(tarfile.TarInfo(name), io.BytesIO())
        filename = f"{content}.tar.zst"
        server.add(filename, zstandard.compress(buffer.getvalue()))
        assets.append({"content": content, "filename": filename, "url": f"{server.url}/{filename}"})
    server.add(f"sky130/{ciel_pdk.version()}/manifest.json", json.dumps({"assets": assets}).encode())


def lay_out(root, names=COMMON + CELLS):
    for name in names:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).touch()
    return root


def test_our_version_and_address_are_the_ones_that_ciel_and_librelane_use():
    import click
    from ciel.source import opt_data_source
    from librelane.common import get_pdk_hash

    assert ciel_pdk.version() == get_pdk_hash("sky130A")
    assert click.command(opt_data_source(lambda: None)).params[0].default == ciel_pdk._DEFAULT_SOURCE


def test_ciel_fetches_only_our_library_and_only_once(server, capsys):
    publish(server)
    pdk = find_pdk()
    assert (pdk.source, pdk.timing_library) == ("ciel", "foundry")
    assert all(pdk.liberty(corner).is_file() for corner in pdk.corners)
    assert pdk.layer_properties.is_file()
    assert "/sky130_fd_io.tar.zst" not in server.requests
    assert capsys.readouterr().out == ""
    server.requests.clear()
    assert find_pdk() == pdk
    assert server.requests == []


def test_a_broken_fetch_is_explained_and_then_recovers(server):
    publish(server)
    server.add("sky130_fd_sc_hd.tar.zst", b"not an archive")
    with pytest.raises(ToolError, match=r"ciel cannot fetch.*FFTFORGE_PDK=kit"):
        find_pdk()
    publish(server)
    assert find_pdk().liberty().is_file()


@pytest.mark.parametrize("fault", ["no list", "no files", "a proxy's page", "silence"])
def test_unreachable_releases_give_the_kit_and_are_not_asked_again(server, monkeypatch, fault):
    if fault != "no list":
        publish(server)
    if fault == "no files":
        del server.files["/common.tar.zst"]
    if fault == "a proxy's page":
        server.add(f"sky130/{ciel_pdk.version()}/manifest.json", b"<html>Blocked</html>")
    if fault == "silence":
        server.stall = threading.Event()
        monkeypatch.setattr(ciel_pdk, "_CHECK_SECONDS", 0.2)
    assert choose_route().source == "kit"
    if server.stall:
        server.stall.set()
        server.stall = None
    publish(server)
    server.requests.clear()
    assert choose_route().source == "kit"
    assert server.requests == []

    monkeypatch.setenv("FFTFORGE_PDK", "ciel")
    assert find_pdk().source == "ciel"
    monkeypatch.delenv("FFTFORGE_PDK")
    assert choose_route().source == "ciel"


def test_pdk_root_comes_first_and_its_fingerprint_follows_its_files(server, tmp_path, monkeypatch):
    monkeypatch.setenv("PDK_ROOT", str(lay_out(tmp_path / "pdks")))
    pdk = find_pdk()
    assert (pdk.source, pdk.root, server.requests) == ("PDK_ROOT", tmp_path / "pdks", [])
    pdk.liberty().write_text("changed")
    assert find_pdk().fingerprint != pdk.fingerprint
    monkeypatch.setenv("FFTFORGE_PDK", "kit")
    assert choose_route().source == "kit"


@pytest.mark.parametrize("home", ["PDK_ROOT", "default"])
def test_what_ciel_fetched_for_librelane_is_found(server, tmp_path, monkeypatch, home):
    from ciel.common import Version

    folder = tmp_path / "home/.ciel"
    root = lay_out(folder / Version(ciel_pdk.version(), "sky130").get_dir(""))
    if home == "PDK_ROOT":
        monkeypatch.setenv("PDK_ROOT", str(folder))
    assert (find_pdk().root, server.requests) == (root, [])


@pytest.mark.parametrize(
    ("variable", "value", "message"),
    [
        ("PDK_ROOT", "nowhere", "nowhere, which has no sky130A"),
        ("PDK_ROOT", "partial", "lacks .*ff_n40C_1v95.lib"),
        ("FFTFORGE_PDK_DATA", "nowhere", "has no lib/sky130_fd_sc_hd__tt_025C_1v80.lib"),
        ("FFTFORGE_PDK", "volare", "auto, ciel or kit, not 'volare'"),
        ("CIEL_DATA_SOURCE", "somewhere", "must be .*static-web:WHERE"),
    ],
)
def test_a_wrong_setting_is_named_and_never_passed_over(tmp_path, monkeypatch, variable, value, message):
    lay_out(tmp_path / "partial", COMMON + CELLS[:2])
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(variable, value)
    with pytest.raises(InputError, match=message):
        find_pdk()
