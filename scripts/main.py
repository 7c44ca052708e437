"""The `fftforge` command. Each public module in the folders beside this one is a subcommand."""

import errno
import os
import pkgutil
import signal
import sys
from contextlib import suppress
from importlib import import_module
from typing import Any

import click

from fftforge import scripts
from fftforge.errors import FftforgeError, InputError, ToolError
from fftforge.processes import Stopped, stop_on_signals
from fftforge.scripts._options import json_printed, print_json

# These say that a path is wrong. Others, such as a full disk, are not the input's fault.
_BAD_PATH = {
    errno.EACCES,
    errno.EEXIST,
    errno.EISDIR,
    errno.ELOOP,
    errno.ENAMETOOLONG,
    errno.ENOENT,
    errno.ENOTDIR,
    errno.EROFS,
}


def _modules() -> dict[str, str]:
    found = pkgutil.walk_packages(scripts.__path__, f"{scripts.__name__}.")
    names = {module.name.rpartition(".")[2]: module.name for module in found if not module.ispkg}
    return {name.replace("_", "-"): full for name, full in names.items() if name != "main" and name[0] != "_"}


class _Commands(click.Group):
    """Imports a subcommand only when it is used, which keeps start-up short."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(_modules())

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = import_module(_modules()[cmd_name]).command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except OSError as error:  # Caught here because click would swallow a broken pipe.
            raise _explained(error) from None


def _explained(error: OSError) -> FftforgeError:
    if isinstance(error, BrokenPipeError):
        return ToolError("broken pipe: the program that reads the output closed it before the end")
    # A failed rename names the scratch file first and the user's file second.
    path = error.filename2 or error.filename
    cause = "is a file, but a folder is needed there" if error.errno == errno.EEXIST else error.strerror
    message = f"{path}: {cause}" if path and cause else cause or str(error)
    return InputError(message) if path and error.errno in _BAD_PATH else ToolError(message)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="fftforge")
def cli() -> None:
    """FFT/IFFT processors, from a few lines of YAML to a checked layout."""


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    json_printed.clear()
    try:
        with stop_on_signals():
            sys.exit(cli(arguments, prog_name="fftforge", standalone_mode=False))
    except click.ClickException as error:
        error.show()
        message, status = error.format_message(), error.exit_code
    except FftforgeError as error:
        message, status = str(error), error.exit_status
        click.echo(f"error: {message}", err=True)
    except (click.Abort, KeyboardInterrupt, Stopped) as stop:
        message, status = "interrupted", 128 + (stop.args[0] if isinstance(stop, Stopped) else signal.SIGINT)
        with suppress(OSError):  # After SIGHUP there is no terminal.
            click.echo(message, err=True)

    options = arguments[: arguments.index("--")] if "--" in arguments else arguments
    if "--json" in options and not json_printed:
        with suppress(OSError):
            print_json({"status": "failed", "error": message, "exit_status": status})
    try:
        sys.stdout.flush()
    except OSError:  # Python would try again as it exits, and print a second complaint.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(status)
