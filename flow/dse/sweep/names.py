"""Names for points, made from the values that set them apart."""

import re
from collections import Counter
from typing import Any

from fftforge.flow.tools import digest
from fftforge.flow.yamlfile import fold_key
from fftforge.hdl.spec import IDENTIFIER

__all__ = ["point_names"]

_LONGEST_NAME = 50


def point_names(prefix: Any, combinations: list[dict[str, Any]]) -> list[str]:
    """From the values and not the position, so that points keep their folders when an axis grows."""
    words = [
        [str(prefix or ""), *(_word(key, value) for key, value in values.items())] for values in combinations
    ]
    names = [re.sub(r"[^a-z0-9]+", "_", "_".join(parts).lower()).strip("_") for parts in words]
    uses = Counter(name for name, _ in {*zip(names, map(repr, combinations), strict=True)})
    return [
        _identifier(name if uses[name] == 1 and len(name) <= _LONGEST_NAME else _with_digest(name, values))
        for name, values in zip(names, combinations, strict=True)
    ]


def _with_digest(name: str, values: dict[str, Any]) -> str:
    return f"{name[: _LONGEST_NAME - 7]}_{digest(ascii(values))[:6]}"


def _word(key: str, value: Any) -> str:
    """`sdf`, `data12`, `no_inverse`: a word says enough alone, and a number takes the start of its key."""
    key = key.removeprefix("librelane.")
    if value is None:
        return ""
    if isinstance(value, bool):
        return key if value else f"no_{key}"
    if isinstance(value, str) and value[:1].isalpha():
        return fold_key(value)
    figures = "_".join(map(str, value)) if isinstance(value, list) else str(value).removesuffix(".0")
    return key.partition("_")[0] + figures.replace(".", "p")


def _identifier(name: str) -> str:
    try:
        return str(IDENTIFIER.parse(name))
    except ValueError:
        return f"fft_{name}".rstrip("_")
