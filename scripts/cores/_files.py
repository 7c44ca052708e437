"""The command line that `generate` and `export` share."""

from collections.abc import Callable
from pathlib import Path

import click

from fftforge.scripts._config import load_with_advice
from fftforge.scripts._options import (
    config_argument,
    folder_option,
    force_option,
    json_option,
    print_json,
    set_option,
)

__all__ = ["files_command"]


def files_command(write: Callable[..., dict[str, Path]], description: str) -> click.Command:
    @click.command(help=description)
    @config_argument
    @folder_option
    @set_option
    @force_option
    @json_option
    def command(
        source: str,
        folder: Path | None,
        overrides: tuple[str, ...],
        force: bool,
        as_json: bool,
        **extras: bool,
    ) -> None:
        config = load_with_advice(source, overrides)
        files = write(config, folder or Path("build", config.name), force=force, **extras)
        if as_json:
            print_json({"name": config.name, "config": config.resolved(), "files": files})
            return
        width = max(map(len, files))
        for role, path in files.items():
            click.echo(f"{role:<{width}}  {path}")

    return command
