import hashlib
import io
import json
import re
import tarfile
import zipfile

import pytest

from fftforge.errors import ToolError
from fftforge.flow.tools import Wheel, download, download_wheel, unpack_wheel
from fftforge.flow.tools.packages import Package, install_conda, read_lock, unpack_deb
from fftforge.flow.tools.pinned import PINNED

pytestmark = pytest.mark.usefixtures("cache")


def tar(members, compression):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode=f"w:{compression}") as archive:
        for name, contents in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(contents)
            archive.addfile(member, io.BytesIO(contents))
    return buffer.getvalue()


def test_a_download_is_kept(server):
    sha256 = server.add("tool.bin", b"contents")
    for _ in range(2):
        assert download(f"{server.url}/tool.bin", sha256).read_bytes() == b"contents"
    assert server.requests == ["/tool.bin"]


def test_wrong_bytes_are_refused_and_not_kept(server, cache):
    sha256 = server.add("tool.bin", b"right")
    server.add("tool.bin", b"wrong")
    with pytest.raises(ToolError, match=f"not the pinned {sha256}"):
        download(f"{server.url}/tool.bin", sha256)
    assert not list(cache.rglob("tool.bin"))
    server.add("tool.bin", b"right")
    assert download(f"{server.url}/tool.bin", sha256).read_bytes() == b"right"


def test_a_dropped_connection_and_a_missing_file_are_survived(server):
    sha256 = server.add("new/tool.bin", b"contents")
    server.cut_short = 1
    urls = [f"{server.url}/old/tool.bin", f"{server.url}/new/tool.bin"]
    assert download(urls, sha256).read_bytes() == b"contents"
    assert server.requests == ["/old/tool.bin", "/new/tool.bin", "/new/tool.bin"]


def test_an_error_names_the_address_but_not_its_password(server):
    with pytest.raises(ToolError, match=re.escape(f"{server.url}/gone: the server answered 404")) as error:
        download(server.url.replace("//", "//me:hunter2@") + "/gone", "0" * 64)
    assert "hunter2" not in str(error.value)


def test_conda_packages_come_from_the_mirror_and_learn_their_prefix(server, monkeypatch, tmp_path):
    index = {"name": "tool", "version": "1", "build": "0", "build_number": 0, "subdir": "linux-64"}
    entry = {
        "_path": "etc/where",
        "path_type": "hardlink",
        "prefix_placeholder": "/built/in",
        "file_mode": "text",
    }
    members = {
        "info/index.json": json.dumps(index).encode(),
        "info/paths.json": json.dumps({"paths_version": 1, "paths": [entry]}).encode(),
        "etc/where": b"/built/in/lib",
    }
    package = Package(
        "linux-64/tool-1-0.tar.bz2", server.add("linux-64/tool-1-0.tar.bz2", tar(members, "bz2"))
    )
    monkeypatch.setenv("FFTFORGE_CONDA_MIRROR", f"{server.url}/")
    install_conda((package,), tmp_path / "prefix")
    assert (tmp_path / "prefix/etc/where").read_text() == f"{tmp_path}/prefix/lib"


def test_debian_packages_come_from_the_mirror(server, monkeypatch, tmp_path):
    parts = {
        "debian-binary": b"2.0\n",
        "control.tar": b"odd",
        "data.tar.xz": tar({"./usr/bin/tool": b"hi"}, "xz"),
    }
    deb = b"!<arch>\n" + b"".join(
        f"{name:<48}{len(body):<10}`\n".encode() + body + b"\n" * (len(body) % 2)
        for name, body in parts.items()
    )
    monkeypatch.setenv("FFTFORGE_DEBIAN_MIRROR", server.url)
    unpack_deb(Package("pool/tool.deb", server.add("pool/tool.deb", deb)), tmp_path / "root")
    assert (tmp_path / "root/usr/bin/tool").read_bytes() == b"hi"


def test_wheels_come_through_pip_settings_and_are_checked(monkeypatch, tmp_path):
    path = tmp_path / "cells-1.0-py3-none-any.whl"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("cells/data.txt", "data")
        archive.writestr("cells-1.0.dist-info/METADATA", "Metadata-Version: 2.1\nName: cells\nVersion: 1.0\n")
        archive.writestr("cells-1.0.dist-info/WHEEL", "Wheel-Version: 1.0\nTag: py3-none-any\n")
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(tmp_path))
    with pytest.raises(ToolError, match="not the pinned"):
        download_wheel(Wheel("cells", "1.0", "0" * 64))
    wheel = Wheel("cells", "1.0", hashlib.sha256(path.read_bytes()).hexdigest())
    unpack_wheel(wheel, tmp_path / "out", lambda name: name.endswith(".txt"))
    assert [each.name for each in (tmp_path / "out").rglob("*.*")] == ["data.txt"]


@pytest.mark.parametrize("name", ["iverilog", "verilator", "yosys", "magic", "ngspice"])
def test_the_version_reported_is_the_one_locked(name):
    number = PINNED[name].version.split()[0].removesuffix(".0")
    packages = read_lock(name)
    assert any(re.match(rf"linux-64/{name}(-exe)?-{number}[-_]", each.path) for each in packages)
    assert all(re.fullmatch("[0-9a-f]{64}", each.sha256) for each in packages)
