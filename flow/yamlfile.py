"""The one YAML reader: it takes files as editors save them, builds only plain data, and bounds the work."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from fftforge.errors import InputError
from fftforge.text import decode

__all__ = ["Document", "fold_key", "fold_keys", "read_value", "read_yaml"]

MAX_BYTES = 256 * 1024
MAX_DEPTH = 16
MAX_VALUES = 10_000

_WORDS = dict.fromkeys(("true", "yes", "on"), True) | dict.fromkeys(("false", "no", "off"), False)
_TAG = "tag:yaml.org,2002:"
_SCALAR_TAGS = [_TAG + name for name in ("int", "float", "bool", "null", "merge")]
_PLAIN_TAGS = {*_SCALAR_TAGS, _TAG + "str", _TAG + "seq", _TAG + "map"}
_QUOTED_OR_BLANK = re.compile(r""""(?:[^"\\\n]|\\.)*"|'[^'\n]*'|[\t\xa0\u202f\u3000]""")


@dataclass(frozen=True)
class Document:
    """A file's top-level mapping. Its own keys are folded; nested keys are left as they were typed."""

    origin: str
    values: dict[str, Any]
    lines: dict[tuple[str, ...], int]

    def where(self, *keys: str) -> str:
        """`FILE, line N` for a key, or for the nearest key above it that the file has."""
        path = tuple(map(fold_key, keys))
        while path and path not in self.lines:
            path = path[:-1]
        return f"{self.origin}, line {self.lines[path]}" if path else self.origin


def fold_key(key: object) -> str:
    """The one spelling of `Data-Width`, `data width` and `DATA_WIDTH`."""
    return re.sub(r"[-\s]+", "_", str(key).strip().lower())


def fold_keys(values: Mapping[Any, Any]) -> dict[str, Any]:
    """`values` with its keys folded. Two spellings of one key are an error."""
    folded: dict[str, Any] = {}
    for key, value in values.items():
        if fold_key(key) in folded:
            raise InputError(f"{fold_key(key)}: is given twice; keep one")
        folded[fold_key(key)] = value
    return folded


def read_yaml(path: Path, origin: str | None = None) -> Document:
    """Read a file of `key: value` lines. Errors name `origin`, by default the path, and the line."""
    origin = origin or str(path)
    try:
        with path.open("rb") as stream:
            raw = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{origin}: cannot be read: {error.strerror}") from None
    if len(raw) > MAX_BYTES:
        raise InputError(f"{origin}: is larger than the limit of {MAX_BYTES // 1024} KiB")
    text = re.sub(r"\r+\n|\r", "\n", decode(raw)).replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a")
    values, lines = _load(_plain_blanks(text, origin), origin)
    if values is None:
        raise InputError(f"{origin}: is empty; it must hold `key: value` lines")
    if not isinstance(values, dict):
        raise InputError(
            f"{origin}, line {lines.get((), 1)}: expected `key: value` lines, with a space after each colon"
        )
    return Document(origin, fold_keys(values), lines)


def read_value(text: str, origin: str) -> Any:
    """One value as it would be written after a key's colon, such as `64`, `yes` or `[1, 0]`."""
    text = text.strip()
    if text.startswith(("[", "{", '"', "'")):
        return _load(text, origin)[0]
    return _scalar(text)


def _plain_blanks(text: str, origin: str) -> str:
    """Turn tabs and no-break spaces outside quotes, which YAML refuses or keeps as text, into spaces."""
    first_use: dict[str, int] = {}
    for number, line in enumerate(text.split("\n"), 1):
        if indent := re.match(r"[ \t]+(?=[^\s#])", line):
            first_use = dict.fromkeys(indent[0], number) | first_use
    if len(first_use) > 1:
        raise InputError(
            f"{origin}, line {max(first_use.values())}: the file is indented with both tabs and spaces, "
            "so its nesting is unclear; use spaces"
        )
    return _QUOTED_OR_BLANK.sub(lambda found: {"\t": "    "}.get(found[0], found[0].strip() or " "), text)


def _scalar(text: str) -> Any:
    """An unquoted value. Unlike in YAML 1.1, 016 is sixteen, and neither 1:30 nor a date is a number."""
    word = text.lower()
    if word in ("", "~", "null"):
        return None
    if word in _WORDS:
        return _WORDS[word]
    if re.fullmatch(r"[-+]?[0-9](_?[0-9]){0,30}", word):
        return int(word)
    if re.fullmatch(r"0x[0-9a-f]{1,30}", word):
        return int(word, 16)
    if re.fullmatch(r"[-+]?([0-9]{1,30}(\.[0-9]*)?|\.[0-9]+)(e[-+]?[0-9]{1,2})?", word):
        return float(word)
    return text


def _load(text: str, origin: str) -> tuple[Any, dict[tuple[str, ...], int]]:
    """The one document in `text`, and the line of each key."""
    try:
        loader: Any = _Loader(text)
        found = None
        while loader.check_data():
            if (value := loader.get_data()) is not None:
                found = value
        return found, loader.lines
    except yaml.MarkedYAMLError as error:
        unclosed = error.context_mark is not None and "block" not in (error.context or "")
        mark = error.context_mark if unclosed else error.problem_mark
        line, cause = mark.line if mark else 0, ", ".join(filter(None, [error.context, error.problem]))
        if "mapping values are not allowed" in cause or "expected ':'" in cause:
            cause += "; this line and the one before must each read `key: value`, at the same indent"
        if type(error) is not yaml.MarkedYAMLError:
            cause = f"bad YAML: {cause}"
    except yaml.reader.ReaderError as error:
        line, cause = text.count("\n", 0, error.position), "holds a control character; is this a text file?"
    except (ValueError, OverflowError) as error:  # The scanner lets these out for \UFFFFFFFF.
        line, cause = loader.line, f"bad YAML: {error}"
    raise InputError(f"{origin}, line {line + 1}: {cause}")


def _refusal(cause: str, mark: Any) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=cause, problem_mark=mark)


class _Loader(yaml.SafeLoader):
    """PyYAML's loader with our scalars, our limits, and no key given twice."""

    # Every unquoted value but << goes to `_scalar`.
    yaml_implicit_resolvers = {  # noqa: RUF012
        None: [(_TAG + "merge", re.compile("<<$")), (_TAG + "null", re.compile(""))]
    }
    yaml_constructors = yaml.SafeLoader.yaml_constructors | dict.fromkeys(
        _SCALAR_TAGS, lambda loader, node: _scalar(loader.construct_scalar(node))
    )

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.lines: dict[tuple[str, ...], int] = {}
        self._path: tuple[str, ...] = ()
        self._values = self._characters = 0
        self._sizes: dict[yaml.Node | None, tuple[int, int]] = {}  # What an alias of each node adds.

    def compose_node(self, parent: yaml.Node | None, index: Any) -> yaml.Node:
        event: Any = self.peek_event()  # type: ignore[no-untyped-call]
        above, anchor = self._path, event.anchor
        mark, before = event.start_mark, (self._values, self._characters)
        if isinstance(event, yaml.AliasEvent):
            if self.anchors.get(anchor) not in self._sizes:
                raise _refusal(f"*{anchor} refers to no finished anchor", mark)
            values, characters = self._sizes[self.anchors[anchor]]
        else:
            self.anchors.pop(anchor, None)  # YAML lets a name be used again; PyYAML does not.
            values, characters = 1, len(getattr(event, "value", ""))
            if event.tag is not None and event.tag not in _PLAIN_TAGS:
                raise _refusal(f"the tag {event.tag} is not allowed; only plain values are", mark)
        self._values, self._characters = self._values + values, self._characters + characters
        if self._values > MAX_VALUES or self._characters > MAX_BYTES:
            limits = f"{MAX_VALUES:,} values or {MAX_BYTES // 1024} KiB"
            raise _refusal(f"with its aliases expanded, the file passes the limit of {limits}", mark)
        if len(above) >= MAX_DEPTH:
            raise _refusal(f"nested deeper than the limit of {MAX_DEPTH} levels", mark)

        if parent is not None:
            self._path += (fold_key(getattr(index, "value", index)),)
        elif getattr(event, "value", None) != "":  # A document that is not empty.
            if () in self.lines:
                raise _refusal("a second document starts here; a file holds one", mark)
            self.lines[()] = mark.line + 1
        is_key = isinstance(parent, yaml.MappingNode) and index is None
        if is_key and not isinstance(event, yaml.ScalarEvent):
            raise _refusal("a key must be a plain word", mark)
        if isinstance(index, yaml.Node):  # The key of this value.
            if self._path in self.lines:
                cause = f"duplicate key, already given on line {self.lines[self._path]}; keep one"
                raise _refusal(f"{index.value}: {cause}", index.start_mark)
            self.lines[self._path] = index.start_mark.line + 1
        node = super().compose_node(parent, index)
        if is_key and node.value != "<<":
            node.tag = _TAG + "str"
        self._path = above
        self._sizes[node] = (self._values - before[0], self._characters - before[1])
        return node

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        """A key that << brings gives way to the mapping's own, however that is spelled."""
        if isinstance(node, yaml.MappingNode):
            self.flatten_mapping(node)
            node.value = list({fold_key(key.value): (key, value) for key, value in node.value}.values())
        return super().construct_mapping(node, deep)
