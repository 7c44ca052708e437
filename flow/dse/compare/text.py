"""Users' values as plain text."""

import json
from collections.abc import Mapping
from typing import Any

import yaml

__all__ = ["config_yaml", "plain"]


def plain(value: Any) -> str:
    """One line that a terminal shows as it is: control characters and broken Unicode become escapes."""
    text = (
        value if isinstance(value, str) else "-" if value is None else json.dumps(value, ensure_ascii=False)
    )
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def config_yaml(values: Mapping[str, Any]) -> str:
    """A config as a user would write it: a line for each key that has a value."""
    lines = (
        yaml.safe_dump({key: value}, default_flow_style=None if isinstance(value, list | dict) else False)
        for key, value in values.items()
        if value not in (None, {})
    )
    return "".join(lines)
