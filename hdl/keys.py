"""Config keys: each is declared once, and both its validation and its reference entry come from that."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from fftforge.errors import InputError

__all__ = ["Key", "Kind", "boolean", "choice", "either", "integer", "list_of", "number", "power_of_two"]


@dataclass(frozen=True)
class Kind:
    """A set of values. `parse` returns the value in its normal form, or raises ValueError."""

    allowed: str
    parse: Callable[[object], Any]


@dataclass(frozen=True)
class Key:
    """One config key. A default of None means that the value follows from other keys."""

    name: str
    kind: Kind
    default: Any
    meaning: str

    def parse(self, value: object) -> Any:
        """The normal form of a user's value; None stands for the default."""
        if value is None:
            return self.default
        try:
            return self.kind.parse(value)
        except (ValueError, OverflowError):
            shown = repr(value)
            shown = shown if len(shown) <= 80 else shown[:77] + "..."
            raise InputError(f"{self.name}: must be {self.kind.allowed}, not {shown}") from None


def _real(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float | str) or not math.isfinite(float(value)):
        raise ValueError(value)
    return float(value)


def integer(low: int, high: int) -> Kind:
    """Whole numbers from `low` to `high`, also when written as 16.0 or "16"."""

    def parse(value: object) -> int:
        real = _real(value)
        if not real.is_integer() or not low <= real <= high:
            raise ValueError(value)
        return int(real)

    return Kind(f"a whole number from {low} to {high}", parse)


def power_of_two(low: int, high: int) -> Kind:
    """Powers of two from `low` to `high`."""

    def parse(value: object) -> int:
        whole: int = integer(low, high).parse(value)
        if whole & (whole - 1):
            raise ValueError(value)
        return whole

    return Kind(f"a power of two from {low} to {high}", parse)


def number(low: float, high: float, units: dict[str, float] | None = None) -> Kind:
    """Numbers from `low` to `high`. `units` maps each suffix that may follow, in lower case, to its worth."""

    def parse(value: object) -> float:
        worth = 1.0
        if isinstance(value, str) and (match := re.fullmatch(r"(.*[\d.])\s*([A-Za-z%]+)", value.strip())):
            if match[2].lower() not in (units or {}):
                raise ValueError(value)
            value, worth = match[1], (units or {})[match[2].lower()]
        real = _real(value) * worth
        if not low <= real <= high:
            raise ValueError(value)
        return real

    return Kind(f"a number from {low:g} to {high:g}", parse)


def choice(*words: str) -> Kind:
    """One of `words`, in any letter case and with - or a space for _."""

    def parse(value: object) -> str:
        word = re.sub(r"[- ]", "_", value.strip().lower()) if isinstance(value, str) else ""
        if word not in words:
            raise ValueError(value)
        return word

    return Kind("one of " + ", ".join(words), parse)


def boolean() -> Kind:
    """True or false, as YAML 1.1 and people spell them."""

    def parse(value: object) -> bool:
        word = str(value).strip().lower()
        if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
            raise ValueError(value)
        return word in ("true", "yes", "on", "1")

    return Kind("true or false", parse)


def list_of(item: Kind, longest: int) -> Kind:
    """A list of up to `longest` items, returned as a tuple."""

    def parse(value: object) -> tuple[Any, ...]:
        if not isinstance(value, list | tuple) or not 1 <= len(value) <= longest:
            raise ValueError(value)
        return tuple(item.parse(element) for element in value)

    return Kind(f"a list, each entry {item.allowed}", parse)


def either(first: Kind, second: Kind) -> Kind:
    """A value of either kind."""

    def parse(value: object) -> Any:
        try:
            return first.parse(value)
        except ValueError:
            return second.parse(value)

    return Kind(f"{first.allowed}, or {second.allowed}", parse)
