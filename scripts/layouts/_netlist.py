"""The arguments that the commands on a netlist file share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

__all__ = ["netlist_options"]


def netlist_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """The command receives `netlist: Path`, `top: str | None` and `clock: str`."""
    for decorate in (
        click.option("--clock", default="clk", show_default=True, metavar="PORT", help="The clock input."),
        click.option("--top", metavar="NAME", help="The top module, if the file has several."),
        click.argument("netlist", type=click.Path(path_type=Path, readable=False)),
    ):
        command = decorate(command)
    return command
