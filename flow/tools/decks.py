"""How KLayout is told to run a rule deck."""

from collections.abc import Mapping
from pathlib import Path

__all__ = ["deck_arguments"]


def deck_arguments(deck: str | Path, values: Mapping[str, object]) -> list[str]:
    """What follows the program's name. The deck gets `values` as its variables."""
    defines = (word for name, value in values.items() for word in ("-rd", f"{name}={value}"))
    return ["-b", "-zz", "-r", str(deck), *defines]
