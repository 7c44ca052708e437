"""The `fftforge` command. Each public module beside this one that defines `command` is a subcommand."""

import pkgutil
import sys
from importlib import import_module

import click

from fftforge import scripts
from fftforge.errors import FftforgeError

_INTERRUPTED = 130


class _Commands(click.Group):
    """Imports a subcommand only when it is used, which keeps start-up short."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        names = (module.name for module in pkgutil.iter_modules(scripts.__path__))
        return sorted(name.replace("_", "-") for name in names if name != "main" and name[0] != "_")

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = import_module(f"{scripts.__name__}.{cmd_name.replace('-', '_')}").command
        return command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="fftforge")
def cli() -> None:
    """FFT/IFFT processors, from a few lines of YAML to a sky130 layout."""


def main() -> None:
    try:
        sys.exit(cli(prog_name="fftforge", standalone_mode=False))
    except click.ClickException as error:
        error.show()
        sys.exit(error.exit_code)
    except FftforgeError as error:
        click.echo(f"error: {error}", err=True)
        sys.exit(error.exit_status)
    except (click.Abort, KeyboardInterrupt):
        click.echo("interrupted", err=True)
        sys.exit(_INTERRUPTED)
