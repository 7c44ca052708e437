"""A step's place in the flow."""

from dataclasses import dataclass

from librelane.steps import Step

__all__ = ["Stage"]


@dataclass(frozen=True)
class Stage:
    """One LibreLane step. `name` is its folder and its name in the record.

    It must write a file for each pattern in `reports`. It runs only if the variable `only_with` is set, and
    none of those in `not_with` is.
    """

    name: str
    title: str
    step: type[Step]
    reports: tuple[str, ...] = ()
    only_with: str | None = None
    not_with: tuple[str, ...] = ()
