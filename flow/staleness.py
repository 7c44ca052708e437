"""The one rule for reuse: a result is stale when its inputs, variables, tools or code have changed."""

import ast
import hashlib
import os
from collections import defaultdict
from collections.abc import Iterator
from fnmatch import filter as matching
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

from fftforge.flow.tools.cache import digest

__all__ = ["STAMP", "code_digest", "content_digest", "is_kept"]

STAMP = "done.json"
_ROOT = Path(__file__).parents[1]
_TOP = __name__.partition(".")[0]
_PRESETS = "configs"  # They are inputs: a change to one shows in the design that it gives.


def content_digest(path: Path) -> str:
    """A hash of a file, or of the names and contents of all files under a folder."""
    if path.is_dir():
        files = sorted(file for file in path.rglob("*") if file.is_file())
        listing = [(str(file.relative_to(path)), content_digest(file)) for file in files]
        return hashlib.sha256(repr(listing).encode()).hexdigest()
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def is_kept(step: Path) -> bool:
    """Whether a step has finished: LibreLane's have a stamp in their folder, and a check has a report."""
    return (step / STAMP).is_file() or step.with_suffix(".json").is_file()


def code_digest(*modules: str) -> str:
    """A hash of every file in these modules' packages, and in all of ours that those import, however far.

    An import inside a function counts. So does a module's full name in a string, as for `import_module` or
    `python -m`, where a field of an f-string stands for any name; and a package found by `Path.with_name`.
    """
    reached, waiting = set(), {package for module in modules for package in _packages_of(module)}
    while waiting:
        reached.add(package := waiting.pop())
        waiting |= _imported_by(package) - reached
    return digest(*(part for package in sorted(reached) for file in _tree()[package] for part in file))


@cache
def _tree() -> dict[str, list[tuple[str, bytes]]]:
    """Each package's files, with those of its folders that are not packages.

    All are read at once, so that an edit during a long run is not taken for the code that is running.
    """
    packages, owners = defaultdict(list), dict[Path, str]()
    for folder, folders, names in os.walk(_ROOT, followlinks=True):
        place = Path(folder).relative_to(_ROOT)
        folders[:] = sorted(name for name in folders if name != "__pycache__" and name[0] != ".")
        if place.name == _PRESETS and not place.parent.name:
            continue
        owners[place] = ".".join((_TOP, *place.parts)) if "__init__.py" in names else owners[place.parent]
        for name in sorted(name for name in names if name[0] != "."):
            packages[owners[place]].append((str(place / name), Path(folder, name).read_bytes()))
    return dict(packages)


def _packages_of(name: str) -> set[str]:
    """The package that holds a module, or a name in one. A `*` stands for any text."""
    if "*" in name:
        return {*matching(_tree(), name), *matching(_tree(), name.rpartition(".")[0])}
    while name and name not in _tree():
        name = name.rpartition(".")[0]
    return {name} if name else set()


@cache
def _imported_by(package: str) -> set[str]:
    """The top `__init__.py` only offers names to users, so what it imports is no one's code."""
    sources = [text for name, text in _tree()[package] if name.endswith(".py") and name != "__init__.py"]
    names = {name for text in sources for node in ast.walk(ast.parse(text)) for name in _named(node, package)}
    return {found for name in names if name.startswith(f"{_TOP}.") for found in _packages_of(name)}


def _named(node: ast.AST, package: str) -> Iterator[str]:
    match node:
        case ast.Import(names=names):
            yield from (alias.name for alias in names)
        case ast.ImportFrom(module=module, names=names, level=level):
            origin = resolve_name("." * level + (module or ""), package)
            yield from (f"{origin}.{alias.name}" for alias in names)
        case ast.Call(func=ast.Attribute(attr="with_name"), args=[ast.Constant(value=str(beside))]):
            yield f"{package}.{beside}"
        case ast.Constant(value=str(text)):
            yield text
        case ast.JoinedStr(values=parts):
            yield "".join(str(part.value) if isinstance(part, ast.Constant) else "*" for part in parts)
