"""Users' values as plain text."""

import json
from typing import Any

__all__ = ["plain"]


def plain(value: Any) -> str:
    """One line that a terminal shows as it is: control characters and broken Unicode become escapes."""
    text = (
        value if isinstance(value, str) else "-" if value is None else json.dumps(value, ensure_ascii=False)
    )
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)
