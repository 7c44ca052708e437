"""The one YAML reader: it takes files as editors save them, builds only plain data, and bounds the work."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from fftforge.errors import InputError
from fftforge.sim.samples.encoding import sniff_encoding

__all__ = [
    "MAX_BYTES",
    "MAX_DEPTH",
    "MAX_VALUES",
    "Document",
    "fold_key",
    "fold_keys",
    "read_value",
    "read_yaml",
]

MAX_BYTES = 256 * 1024
MAX_DEPTH = 16
MAX_VALUES = 10_000

_WORDS = dict.fromkeys(("true", "yes", "on"), True) | dict.fromkeys(("false", "no", "off"), False)
_STANDARD_TAGS = {
    f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "seq", "map")
}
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
    try:
        text = raw.decode(sniff_encoding(raw))
    except UnicodeDecodeError:
        text = raw.decode("cp1252", errors="replace")
    text = re.sub(r"\r+\n|\r", "\n", text).replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a")
    builder = _Builder(_plain_blanks(text, origin), origin)
    values = builder.build()
    if values is None:
        raise InputError(f"{origin}: is empty; it must hold `key: value` lines")
    if not isinstance(values, dict):
        raise InputError(
            f"{origin}, line {builder.first_line}: expected `key: value` lines, with a space after each colon"
        )
    return Document(origin, fold_keys(values), builder.lines)


def read_value(text: str, origin: str) -> Any:
    """One value as it would be written after a key's colon, such as `64`, `yes` or `[1, 0]`."""
    text = text.strip()
    if text.startswith(("[", "{", '"', "'")):
        return _Builder(text, origin).build()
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


class _Builder:
    """Builds data from the parser's events, so that a limit stops the work the moment it is passed.

    An alias is replayed from its anchor's events. It thus counts at its full size and shares no object.
    """

    def __init__(self, text: str, origin: str) -> None:
        self.text, self.origin = text, origin
        self.lines: dict[tuple[str, ...], int] = {}
        self.first_line = self.line = 1
        self.seen: list[Any] = []
        self.anchors: dict[str, slice] = {}
        self.values = self.characters = 0

    def build(self) -> Any:
        found = None
        events: Iterator[Any] = yaml.parse(self.text, Loader=yaml.SafeLoader)
        try:
            for event in events:
                if isinstance(event, yaml.DocumentStartEvent):
                    first = next(events)
                    value = self._node(first, events, ())
                    if value is not None:
                        self.first_line = self.line = first.start_mark.line + 1
                        if found is not None:
                            raise self._error("a second document starts here; a file holds one")
                        found = value
        except yaml.MarkedYAMLError as error:
            raise self._syntax_error(error) from None
        except yaml.reader.ReaderError as error:
            self.line = self.text.count("\n", 0, error.position) + 1
            raise self._error("holds a control character; is this a text file?") from None
        except (ValueError, OverflowError) as error:
            # The scanner lets these out for an escape such as \UFFFFFFFF.
            raise error if isinstance(error, InputError) else self._error(f"bad YAML: {error}") from None
        return found

    def _error(self, cause: str) -> InputError:
        return InputError(f"{self.origin}, line {self.line}: {cause}")

    def _syntax_error(self, error: yaml.MarkedYAMLError) -> InputError:
        unclosed = error.context_mark is not None and "block" not in (error.context or "")
        mark = error.context_mark if unclosed else error.problem_mark
        self.line = mark.line + 1 if mark else self.line
        cause = ", ".join(filter(None, [error.context, error.problem]))
        if "mapping values are not allowed" in cause or "expected ':'" in cause:
            cause += "; this line and the one before must each read `key: value`, at the same indent"
        return self._error(f"bad YAML: {cause}")

    def _node(self, event: Any, events: Iterator[Any], path: tuple[str, ...], replay: bool = False) -> Any:
        if not replay:
            self.line = event.start_mark.line + 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self._error(f"*{event.anchor} refers to no finished anchor")
            again = iter(self.seen[self.anchors[event.anchor]])
            return self._node(next(again), again, path, replay=True)

        self.values += 1
        self.characters += len(getattr(event, "value", ""))
        if self.values > MAX_VALUES or self.characters > MAX_BYTES:
            raise self._error(
                f"with its aliases expanded, the file passes the limit of {MAX_VALUES:,} values "
                f"or {MAX_BYTES // 1024} KiB"
            )
        if len(path) > MAX_DEPTH:
            raise self._error(f"nested deeper than the limit of {MAX_DEPTH} levels")
        if event.tag is not None and event.tag not in _STANDARD_TAGS:
            raise self._error(f"the tag {event.tag} is not allowed; only plain values are")

        start = len(self.seen)
        self.seen.append(event)
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            is_text = event.tag.endswith(":str") if event.tag else event.style is not None
            value = event.value if is_text else _scalar(event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            items = enumerate(self._children(events))
            value = [self._node(item, events, (*path, str(index)), replay) for index, item in items]
        else:
            value = self._mapping(events, path, replay)
        if event.anchor and not replay:
            self.anchors[event.anchor] = slice(start, len(self.seen))
        return value

    def _children(self, events: Iterator[Any]) -> Iterator[Any]:
        while not isinstance(event := next(events), yaml.CollectionEndEvent):
            yield event
        self.seen.append(event)

    def _mapping(self, events: Iterator[Any], path: tuple[str, ...], replay: bool) -> dict[str, Any]:
        values: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        lines: dict[str, int] = {}
        for event in self._children(events):
            self._node(event, events, (*path, ""), replay)
            if not isinstance(event, yaml.ScalarEvent):
                raise self._error("a key must be a plain word")
            key = fold_key(event.value)
            if key in lines:
                raise self._error(
                    f"{event.value}: duplicate key, already given on line {lines[key]}; keep one"
                )
            lines[key] = self.lines[*path, key] = self.line
            value = self._node(next(events), events, (*path, key), replay)
            if key != "<<":
                values[event.value] = value
                continue
            for source in value if isinstance(value, list) else [value]:
                if not isinstance(source, dict):
                    raise self._error("<< must be followed by a mapping or a list of mappings")
                merged = source | merged
        return {key: value for key, value in merged.items() if fold_key(key) not in lines} | values
