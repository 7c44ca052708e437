"""What a run's folder keeps and refuses, with stand-ins for the results."""

import errno
import itertools
import os
import shutil

import pytest

from fftforge.errors import InputError
from fftforge.flow.harden.claim import claimed
from fftforge.flow.record import Record, read_record

OLD = {"top.gds": "old layout", "top.stil": "old patterns", "macros/ram/final/ram.gds": "old block"}
NEW = {"top.gds": "new layout", "top.lef": "new abstract"}
NOTES = {"notes.txt": "mine", "top.backup.gds": "mine", "macros/notes.txt": "mine"}


def put(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def held(folder):
    return {str(path.relative_to(folder)): path.read_text() for path in folder.rglob("*") if path.is_file()}


def run(folder, files, status="passed", depth="harden", force=False):
    with claimed(folder, depth, force=force) as claim:
        record = Record(folder, depth=depth, config={"name": "top"})
        claim.begin(record)
        put(record.path.parent / "final", files)
        if isinstance(status, BaseException):
            raise status
        record.status, record.files = status, {name: f"final/{name}" for name in files}
        claim.end(record)
    return record


@pytest.fixture
def folder(tmp_path):
    run(tmp_path / "top", OLD)
    put(tmp_path / "top/final", NOTES)
    return tmp_path / "top"


def test_a_failed_run_leaves_the_passed_one_and_readers_are_told(folder, caplog):
    before = read_record(folder)
    record = run(folder, NEW, "failed")
    assert record == read_record(folder / "last-try")
    assert record.file("top.gds").read_text() == "new layout"
    assert not caplog.text
    assert (read_record(folder), held(folder / "final")) == (before, OLD | NOTES)
    assert f"The latest has not passed; it is in {folder / 'last-try'}" in caplog.text


@pytest.mark.parametrize("stop", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left on device")])
def test_a_stopped_run_leaves_the_passed_one_and_says_where(folder, stop, capsys):
    with pytest.raises(type(stop)):
        run(folder, NEW, stop)
    assert read_record(folder).passed
    assert held(folder / "final") == OLD | NOTES
    assert str(folder / "last-try") in capsys.readouterr().err


def test_a_passed_run_replaces_only_what_runs_wrote(folder):
    put(folder, {"todo.txt": "mine", "final/top.stil": "changed by hand"})
    run(folder, NEW, "failed")
    assert run(folder, NEW) == read_record(folder)
    assert held(folder / "final") == NEW | NOTES | {"top.stil": "changed by hand"}
    assert sorted(path.name for path in folder.glob("[!.]*")) == ["final", "result.json", "todo.txt"]
    assert not (folder / "final/macros/ram").exists()


def test_with_nothing_to_keep_a_failed_run_is_the_result(tmp_path):
    run(tmp_path, OLD, "failed")
    assert run(tmp_path, NEW, "failed").path == tmp_path / "result.json"
    assert (read_record(tmp_path).status, held(tmp_path / "final")) == ("failed", NEW)


@pytest.mark.parametrize("name", NEW)
def test_a_file_in_the_way_is_refused_until_forced(folder, name):
    put(folder / "final", {name: "mine"})
    with pytest.raises(InputError, match=f"would overwrite .*{name}.*--force"):
        run(folder, NEW)
    assert held(folder / "final") == OLD | NOTES | {name: "mine"}
    assert read_record(folder / "last-try").status == "failed"
    run(folder, NEW, force=True)
    assert held(folder / "final") == NEW | NOTES


@pytest.mark.parametrize("depth", ["synth", "harden"])
@pytest.mark.parametrize(
    "names", [["result.json"], ["result.json", "final/a"], [".lock", "final/a"], ["steps/a"], ["flow.log"]]
)
def test_someone_elses_folder_is_refused_until_forced(tmp_path, names, depth):
    put(tmp_path, theirs := dict.fromkeys(names, '{"score": 1}'))
    with pytest.raises(InputError, match="--force"):
        run(tmp_path, NEW, depth=depth)
    assert held(tmp_path) == theirs
    assert run(tmp_path, NEW, depth=depth, force=True) == read_record(tmp_path)
    assert all((tmp_path / name).exists() for name in names)


@pytest.mark.parametrize("status", ["passed", "incomplete"])
def test_a_folder_with_no_ledger_is_known_by_its_record(tmp_path, status):
    names = ["top.gds", "top.banked.v", "top.max.spef", "macros/ram/final/ram.gds"]
    put(tmp_path / "final", dict.fromkeys(names, "old") | NOTES)
    files = {"gds": "final/top.gds"} if status == "passed" else {}
    Record(tmp_path / "result.json", status, config={"name": "top"}, files=files).save()
    Record(tmp_path / "final/macros/ram/result.json", "passed", files={"gds": "final/ram.gds"}).save()
    run(tmp_path, NEW)
    assert held(tmp_path / "final") == NEW | NOTES


def test_a_kill_at_any_moment_leaves_one_whole_result(folder, tmp_path):
    """The run ends, with no tidying up, just before its nth change to the folder. Then one fails."""
    outcomes = []
    for moment in itertools.count():
        copy = shutil.copytree(folder, tmp_path / str(moment))
        if not (child := os.fork()):
            changes = itertools.count()

            def counted(change, changes=changes, moment=moment):
                return lambda *args, **more: os._exit(9) if next(changes) == moment else change(*args, **more)

            try:
                for name in ("rename", "replace", "unlink", "rmdir", "mkdir"):
                    setattr(os, name, counted(getattr(os, name)))
                run(copy, NEW)
            finally:
                os._exit(0)
        was_killed = os.waitpid(child, 0)[1]
        run(copy, {}, "failed")
        record = read_record(copy)
        assert record.passed
        outcomes.append(NEW if "top.lef" in record.files else OLD)
        assert held(copy / "final") == outcomes[-1] | NOTES
        if not was_killed:
            break
    assert outcomes.count(OLD) > 5 < outcomes.count(NEW)
