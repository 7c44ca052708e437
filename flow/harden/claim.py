"""A run's folder: who may write to it, and how a new result takes the place of the old one.

A run writes its record and `final` in LAST_TRY. They move up if it passes, or if no passed result is there.
A ledger has the digest of each file that a run put in `final`, and no other file is deleted or overwritten.
"""

import fcntl
import json
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from fftforge.errors import InputError
from fftforge.files import write_text
from fftforge.flow.harden.folder import FINAL
from fftforge.flow.record import LAST_TRY, RECORD_NAME, STEPS, Depth, Record, parse_record
from fftforge.flow.runtime.job import FLOW_LOG
from fftforge.flow.staleness import content_digest
from fftforge.flow.tools.cache import tell

__all__ = ["Claim", "claimed"]

_LOCK = ".lock"
_LEDGER = ".written.json"
# What a run with no ledger may have left in `final` beside the files that its record lists.
_UNLISTED = (
    r"{top}\.((banked|synth|p?nl)\.v|v|sdc|def|gds|lef|png|critical\.rpt|(nom|min|max)\w*\.(spef|sdf|lib))"
)


@dataclass(frozen=True)
class Claim:
    """`lock` is the file descriptor that keeps other runs out. `force` lets a result replace users' files."""

    folder: Path
    lock: int
    force: bool

    def begin(self, record: Record) -> None:
        """Start a try with this record."""
        shutil.rmtree(self.folder / LAST_TRY, ignore_errors=True)
        (self.folder / LAST_TRY).mkdir()
        record.path = self.folder / LAST_TRY / RECORD_NAME
        record.save()
        if not _holds_pass(self.folder):
            replace(record, path=self.folder / RECORD_NAME).save()

    def end(self, record: Record) -> None:
        """Save the try's record, and make it the folder's result unless that would lose something."""
        if not record.passed and _holds_pass(self.folder):
            record.warnings.append(_where(self.folder))
            record.save()
            return
        new = _digests(record.path.parent)
        if taken := self._in_the_way(new):
            message = (
                f"the result would overwrite {', '.join(taken)}, which no run wrote, or which was changed "
                f"since. Move that or pass --force, and run again; this run's record is {record.path}"
            )
            had_passed, record.status = record.passed, "failed"
            record.failures.append(message)
            record.save()
            if had_passed:
                raise InputError(message)
            return
        record.save()
        for name in new:
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        write_text(record.path.with_name(_LEDGER), json.dumps(new, indent=1))
        _move_up(self.folder)
        record.path = self.folder / RECORD_NAME

    def _in_the_way(self, new: dict[str, str]) -> list[str]:
        old = _ledger(self.folder)

        def may_go(path: Path, *ours: str | None) -> bool:
            return not path.is_dir() and (self.force or (path.is_file() and content_digest(path) in ours))

        there = {name: self.folder / name for name in new if os.path.lexists(self.folder / name)}
        return [str(path) for name, path in there.items() if not may_go(path, old.get(name), new[name])]


@contextmanager
def claimed(folder: Path, depth: Depth, *, force: bool) -> Iterator[Claim]:
    """The folder, once no other run is using it. Synthesis moves into a subfolder to leave a layout alone."""
    if not force:
        _refuse_foreign(folder)
    if not (depth == "synth" and _holds_layout(folder)):
        with _locked(folder) as lock:
            _move_up(folder)
            if not (depth == "synth" and _holds_layout(folder)):
                if not (folder / _LEDGER).exists():
                    write_text(folder / _LEDGER, json.dumps(_without_ledger(folder), indent=1))
                try:
                    yield Claim(folder, lock, force)
                except BaseException:
                    _move_up(folder)
                    if _holds_pass(folder) and (folder / LAST_TRY / RECORD_NAME).exists():
                        tell(_where(folder))
                    raise
                return
    with claimed(folder / "synth", depth, force=force) as inner:
        yield inner


@contextmanager
def _locked(folder: Path) -> Iterator[int]:
    """Not filelock: the worker process must inherit the lock, and keep it if this process is killed."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = (folder / _LOCK).open("a")
    except OSError as error:
        raise InputError(
            f"cannot write to {folder}: {error.strerror}; --runs chooses another place"
        ) from None
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            tell(f"Waiting for another run to finish in {folder}")
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield lock.fileno()


def _refuse_foreign(folder: Path) -> None:
    advice = "choose another name or another --runs, or pass --force"
    taken = [folder / name for name in (FINAL, STEPS, LAST_TRY, FLOW_LOG) if os.path.lexists(folder / name)]
    if os.path.lexists(folder / RECORD_NAME):
        try:
            parse_record(folder / RECORD_NAME)
        except InputError as error:
            raise InputError(f"{error}. This run would replace that file; {advice}") from None
    elif taken and not (folder / _LEDGER).exists():
        raise InputError(f"{taken[0]} was not made by a run; {advice}")


def _held(folder: Path) -> Record | None:
    with suppress(InputError):
        return parse_record(folder / RECORD_NAME)
    return None


def _holds_layout(folder: Path) -> bool:
    return bool((record := _held(folder)) and record.depth == "harden")


def _holds_pass(folder: Path) -> bool:
    return bool((record := _held(folder)) and record.passed)


def _where(folder: Path) -> str:
    return (
        f"this run's record and files are in {folder / LAST_TRY}, and its logs in {folder / STEPS}; "
        f"{folder / RECORD_NAME} and {folder / FINAL} are still those of the earlier run, which passed"
    )


def _digests(folder: Path) -> dict[str, str]:
    files = sorted(path for path in (folder / FINAL).rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): content_digest(path) for path in files}


def _ledger(folder: Path) -> dict[str, str]:
    with suppress(ValueError, TypeError):
        return dict(json.loads((folder / _LEDGER).read_bytes()))
    return {}


def _without_ledger(folder: Path) -> dict[str, str]:
    """The ledger of a folder that has only a record to go by."""

    def written(place: Path) -> set[Path]:
        if not (record := _held(place)):
            return set()
        own = _UNLISTED.format(top=re.escape(record.config.get("top", record.name)))
        found = {record.path, *(place / name for name in record.files.values())}
        found |= {path.with_suffix(".gds") for path in found if path.suffix == ".lef"}
        found |= {path for path in (place / FINAL).glob("*") if re.fullmatch(own, path.name)}
        return found.union(*map(written, (place / FINAL).glob("macros/*")))

    ours = written(folder)
    return {name: digest for name, digest in _digests(folder).items() if folder / name in ours}


def _move_up(folder: Path) -> None:
    """Put a try in place once it has its ledger. Whatever cuts this short, the next call carries on."""
    last_try = folder / LAST_TRY
    if not (last_try / _LEDGER).exists():
        return
    if (last_try / RECORD_NAME).exists():
        (folder / RECORD_NAME).unlink(missing_ok=True)  # No record may stand beside another run's files.
        old, new = _ledger(folder), _ledger(last_try)
        for name in new:
            if (last_try / name).exists():
                (folder / name).unlink(missing_ok=True)
                shutil.move(last_try / name, folder / name)
        for path in list((folder / FINAL).rglob("*")):
            name = str(path.relative_to(folder))
            if name in old and name not in new and path.is_file() and content_digest(path) == old[name]:
                path.unlink()
                with suppress(OSError):
                    os.removedirs(path.parent)
        (last_try / RECORD_NAME).replace(folder / RECORD_NAME)
    (last_try / _LEDGER).replace(folder / _LEDGER)
    shutil.rmtree(last_try)
