"""PDK_ROOT and ciel, on folders and on a release that the real ciel fetches from loopback."""

import io
import json
import os
import subprocess
import sys
import tarfile
import threading
from pathlib import Path

import pytest
import zstandard

from fftforge.errors import InputError, ToolError
from fftforge.flow.record import read_record
from fftforge.flow.tools import cache_dir, ciel_pdk
from fftforge.flow.tools import pdk as routes
from fftforge.flow.tools.pdk import choose_route, find_pdk, kit_pdk
from fftforge.pdk_config import sources

FILES = [str(path) for path in sources.from_whole_pdk(Path()).files]
USUAL_CACHE = cache_dir()


@pytest.fixture(scope="module")
def packages():
    return routes.packages()


@pytest.fixture(autouse=True)
def automatic(packages, cache, server, monkeypatch):
    monkeypatch.setattr(routes, "packages", lambda: packages)
    monkeypatch.setenv("CIEL_DATA_SOURCE", f"static-web:{server.url}")
    monkeypatch.delenv("FFTFORGE_PDK")


@pytest.fixture
def real_pdk(shared, made_once):
    def unpack(folder):
        with tarfile.open(shared / "sky130/open_pdks.tar.xz") as archive:
            archive.extractall(folder, filter="data")

    return made_once("open_pdks", unpack)


def lay_out(root, names=FILES):
    for name in names:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(name)
    return root


@pytest.fixture
def publish(server, tmp_path):
    """`publish(root)` serves a PDK as ciel's releases are packed; by default one of stand-in files."""

    def serve(root=None):
        root, assets = root or lay_out(tmp_path / "release"), []
        parts = {"common": "libs.tech", "sky130_fd_sc_hd": "libs.ref", "sky130_fd_io": "libs.tech"}
        for content, part in parts.items():
            buffer = io.BytesIO()
            with tarfile.open(fileobj=buffer, mode="w") as archive:
                archive.add(root / "sky130A" / part, f"sky130A/{part}")
            filename = f"{content}.tar.zst"
            server.add(filename, zstandard.compress(buffer.getvalue(), 1))
            assets.append({"content": content, "filename": filename, "url": f"{server.url}/{filename}"})
        server.add(f"sky130/{ciel_pdk.version()}/manifest.json", json.dumps({"assets": assets}).encode())

    return serve


def test_our_version_and_address_are_the_ones_that_ciel_and_librelane_use():
    import click
    from ciel.source import opt_data_source
    from librelane.common import get_pdk_hash

    assert ciel_pdk.version() == get_pdk_hash("sky130A")
    assert click.command(opt_data_source(lambda: None)).params[0].default == ciel_pdk._DEFAULT_SOURCE


def contents(pdk):
    return {path.relative_to(pdk.root): path for path in pdk.root.rglob("*") if path.is_file()}


def test_every_source_gives_our_kit_around_its_data(real_pdk, publish, server, monkeypatch, capsys):
    publish(real_pdk)
    fetched = find_pdk()
    assert (fetched.source, fetched.timing_library) == ("ciel", "foundry")
    assert "/sky130_fd_io.tar.zst" not in server.requests
    said = capsys.readouterr()
    assert said.out == "" and "Downloading sky130_fd_sc_hd.tar.zst" in said.err
    server.requests.clear()
    assert find_pdk() == fetched
    assert server.requests == []

    monkeypatch.setenv("PDK_ROOT", str(real_pdk))
    assert (find_pdk().source, find_pdk().root) == ("PDK_ROOT", fetched.root)
    assert fetched.liberty().read_bytes() == (real_pdk / FILES[0]).read_bytes()
    theirs, ours = contents(fetched), contents(kit_pdk(sources.characterised()))
    assert theirs.keys() == ours.keys()
    differing = {name.suffix for name in ours if ours[name].read_bytes() != theirs[name].read_bytes()}
    assert differing == {".lib", ".gds", ".nom", ".min", ".max", ".magicrc"}  # The last names its own folder.


@pytest.mark.long
def test_a_design_with_tie_cells_hardens_from_every_source(real_pdk, shared, publish, tmp_path, monkeypatch):
    publish(real_pdk)
    (tmp_path / "tied.v").write_text("""
        module tied (input clk, input [23:0] a, output reg [7:0] q, output [15:0] fixed);
          always @(posedge clk) q <= a[7:0] & a[15:8] & a[23:16];
          assign fixed = 16'h5a5a;
        endmodule""")
    for shared_part in ("tools", "downloads"):
        (tmp_path / "cache").mkdir(exist_ok=True)
        (tmp_path / "cache" / shared_part).symlink_to(USUAL_CACHE / shared_part)
    settings = {
        "ciel": {},
        "root": {"PDK_ROOT": str(real_pdk)},
        "folder": {"FFTFORGE_PDK_DATA": str(shared / "sky130")},
        "ours": {"FFTFORGE_PDK": "kit"},
    }
    netlists = {}
    for name, setting in settings.items():
        command = [sys.executable, "-c", "from fftforge.scripts.main import main; main()", "harden"]
        command += ["--verilog", "tied.v", "--top", "tied", "--runs", name]
        subprocess.run(command, cwd=tmp_path, env=os.environ | setting, check=True)
        netlists[name] = read_record(tmp_path / name / "tied").file("netlist").read_text()
        assert netlists[name].count("conb_1") >= 16
    assert "from ciel" in read_record(tmp_path / "ciel/tied").tools["pdk"]
    assert netlists["ciel"] == netlists["root"] == netlists["folder"]


@pytest.mark.parametrize("fault", ["cut short", "not an archive", "incomplete"])
def test_a_broken_fetch_is_explained_and_then_starts_again(server, publish, tmp_path, fault):
    publish(lay_out(tmp_path / "part", FILES[1:]) if fault == "incomplete" else None)
    if fault == "not an archive":
        server.add("sky130_fd_sc_hd.tar.zst", b"not an archive")
    assert choose_route().source == "ciel"
    server.cut_short = int(fault == "cut short")
    with pytest.raises(ToolError, match=r"ciel.*starts the download again; FFTFORGE_PDK=kit"):
        find_pdk()
    assert ciel_pdk.installed_data() is None
    publish()
    assert ciel_pdk.fetch().missing == []


def test_what_a_killed_fetch_left_is_not_used(publish, cache):
    publish()
    data = ciel_pdk.fetch()
    data.gds.write_text("half")
    next(cache.glob("pdk/ciel-*/.complete")).unlink()
    assert ciel_pdk.installed_data() is None
    assert ciel_pdk.fetch().gds.read_text() == FILES[-1]


@pytest.mark.parametrize("fault", ["no list", "no files", "a proxy's page", "silence"])
def test_unreachable_releases_give_the_kit_and_are_not_asked_again(server, publish, monkeypatch, fault):
    if fault != "no list":
        publish()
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
    publish()
    server.requests.clear()
    assert choose_route().source == "kit"
    assert server.requests == []

    monkeypatch.setenv("FFTFORGE_PDK", "ciel")
    assert choose_route().source == "ciel"
    ciel_pdk.fetch()
    monkeypatch.delenv("FFTFORGE_PDK")
    assert choose_route().source == "ciel"


def test_pdk_root_comes_first_and_its_kit_follows_its_files(server, tmp_path, monkeypatch):
    monkeypatch.setattr(routes.kit, "assemble", lambda *_: None)
    monkeypatch.setenv("PDK_ROOT", str(lay_out(tmp_path / "pdks")))
    pdk = find_pdk()
    assert (pdk.source, server.requests) == ("PDK_ROOT", [])
    (tmp_path / "pdks" / FILES[0]).write_text("changed")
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
    assert (choose_route().timing_library, server.requests) == ("foundry", [])
    assert ciel_pdk.installed_data() == sources.from_whole_pdk(root)
    (root / FILES[1]).unlink()
    assert ciel_pdk.installed_data() is None


@pytest.mark.parametrize(
    ("variable", "value", "message"),
    [
        ("PDK_ROOT", "nowhere", "nowhere, which has no sky130A"),
        ("PDK_ROOT", "partial", "lacks .*tt_025C_1v80.lib"),
        ("PDK_ROOT", "damaged", "tt_025C_1v80.lib lacks the cell"),
        ("FFTFORGE_PDK_DATA", "nowhere", "has no lib/sky130_fd_sc_hd__tt_025C_1v80.lib"),
        ("FFTFORGE_PDK", "volare", "auto, ciel or kit, not 'volare'"),
        ("CIEL_DATA_SOURCE", "somewhere", "must be .*static-web:WHERE"),
    ],
)
def test_a_wrong_setting_is_named_and_never_passed_over(tmp_path, monkeypatch, variable, value, message):
    lay_out(tmp_path / "partial", FILES[1:])
    lay_out(tmp_path / "damaged")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(variable, value)
    with pytest.raises(InputError, match=message):
        find_pdk()
