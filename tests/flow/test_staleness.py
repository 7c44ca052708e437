"""Edits planted in a copy of the source, and what each makes stale."""

import shutil

import pytest

from fftforge.flow import staleness

FLOW = "fftforge.flow.harden.run"


def forget():
    staleness._tree.cache_clear()
    staleness._imported_by.cache_clear()


@pytest.fixture
def root(tmp_path, monkeypatch):
    """An empty folder that stands for the package."""
    monkeypatch.setattr(staleness, "_ROOT", tmp_path)
    forget()
    yield tmp_path
    forget()


@pytest.fixture
def source(tmp_path, request):
    shutil.copytree(staleness._ROOT, tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.pyc"))
    return request.getfixturevalue("root")


def is_stale_after(module, *files):
    before = staleness.code_digest(module)
    for file in files:
        file.write_bytes(file.read_bytes() + b"\n")
    staleness._tree.cache_clear()
    return staleness.code_digest(module) != before


def test_the_report_the_command_line_and_the_presets_make_no_layout_stale(source):
    files = [path for name in ("flow/dse", "scripts", "configs") for path in (source / name).rglob("*.*")]
    assert len(files) > 40
    assert not is_stale_after(FLOW, *files)


def test_the_kit_makes_a_macros_checks_stale(source):
    assert is_stale_after("fftforge.flow.memories.views", source / "pdk_config/sky130/kit.py")


def test_every_other_folder_makes_a_layout_stale(source):
    unused = ("flow/dse", "flow/commands", "sim/samples", "pdk_config/characterize")
    outside = tuple(str(source / name) for name in unused)
    files = [path for name in ("flow", "hdl", "sim", "pdk_config") for path in (source / name).rglob("*.*")]
    kinds = {(path.parent, path.suffix): path for path in files if not str(path).startswith(outside)}
    missed = [path for path in kinds.values() if not is_stale_after(FLOW, path)]
    assert len(kinds) > 40
    assert not missed


@pytest.mark.parametrize(
    "link",
    [
        "import fftforge.b.far.code",
        "from fftforge.b import far",
        "from .far.code import name",
        "def lazy():\n    from fftforge.b.far.code import name",
        "import_module(f'fftforge.b.{name}.code')",
        "run([python, '-m', 'fftforge.b.far.code'])",
        "Path(__file__).with_name('far')",
    ],
)
def test_an_edit_is_seen_through_each_kind_of_import(root, link):
    for package in ("", "a", "b", "b/far", "apart"):
        (root / package / "data").mkdir(parents=True)
        for name in ("__init__.py", "code.py", "data/script.tcl"):
            (root / package / name).touch()
    (root / "a/sibling.py").write_text("from fftforge.b.code import name")
    assert not is_stale_after("fftforge.a.code", root / "b/far/code.py")
    (root / "b/code.py").write_text(link)
    forget()
    assert is_stale_after("fftforge.a.code", root / "b/far/code.py")
    assert is_stale_after("fftforge.a.code", root / "b/far/data/script.tcl")
    assert not is_stale_after("fftforge.a.code", root / "apart/code.py")
