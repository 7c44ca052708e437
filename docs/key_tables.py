"""Rewrites the key tables in config.md from the Key declarations."""

import json
import re
import sys
from collections.abc import Iterable
from pathlib import Path

from fftforge.files import write_text
from fftforge.flow.config import FLOW_KEYS
from fftforge.hdl.keys import Key
from fftforge.hdl.registry import architecture_keys, core_class
from fftforge.hdl.spec import KEYS

PAGE = Path(__file__).with_name("config.md")
GENERATED = re.compile(r"(?<=<!-- begin keys: make docs-keys -->\n).*(?=<!-- end keys -->)", re.S)


def default(key: Key) -> str:
    # A default of None follows from other keys, as does the name from the file's.
    if key.default is None or key.name == "name":
        return "-"
    return "`" + json.dumps(key.default).strip('"').removesuffix(".0") + "`"


def table(keys: Iterable[Key]) -> str:
    rows = [("Key", "Values", "Default", "Meaning"), ("---",) * 4]
    rows += [(f"`{key.name}`", key.kind.allowed, default(key), key.meaning) for key in keys]
    return "".join("| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |\n" for row in rows)


def tables() -> str:
    sections = {"Every core": KEYS, "The flow": FLOW_KEYS}
    for name, keys in architecture_keys().items():
        if keys:
            sections[f"`{name}`: {core_class(name).title}"] = keys
    return "".join(f"\n### {title}\n\n{table(keys)}" for title, keys in sections.items()) + "\n"


def updated(page: str) -> str:
    text, count = GENERATED.subn(lambda _: tables(), page)
    if count != 1:
        sys.exit(f"{PAGE} has lost the markers around its key tables")
    return text


if __name__ == "__main__":
    write_text(PAGE, updated(PAGE.read_text(encoding="utf-8")))
