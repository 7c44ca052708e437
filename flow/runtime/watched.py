"""What the runner adds to each of LibreLane's steps, by subclassing: no code of LibreLane's is patched."""

import os
from functools import cache, partial
from pathlib import Path
from subprocess import CalledProcessError
from typing import Any

from librelane.steps import OutputProcessor, Step

from fftforge.processes import refuse_signal

__all__ = ["watched"]


class _LiveLog(OutputProcessor[None]):
    """LibreLane writes a log in blocks, which makes a working router look hung.

    This puts each line at once where LibreLane will put it later.
    """

    key = "live_log"

    def __init__(self, log: str, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._file = Path(log).open("r+", encoding="utf-8", buffering=1)  # noqa: SIM115

    def process_line(self, line: str) -> bool:
        self._file.write(line)
        return False

    def result(self) -> None:
        self._file.close()


@cache
def watched(kind: type[Step]) -> type[Step]:
    """The same step, with logs that keep up. A killed tool raises Killed, where some steps would go on."""

    def run_subprocess(self: Any, cmd: Any, log_to: Any = None, *arguments: Any, **options: Any) -> Any:
        live = partial(_LiveLog, os.fspath(log_to or self.get_log_path()))
        options["output_processing"] = [live, *(options.get("output_processing") or self.output_processors)]
        try:
            result = kind.run_subprocess(self, cmd, log_to, *arguments, **options)
        except CalledProcessError as error:
            refuse_signal(Path(cmd[0]).name, error.returncode)
            raise
        refuse_signal(Path(cmd[0]).name, result["returncode"])
        return result

    return type(kind.__name__, (kind,), {"run_subprocess": run_subprocess, "__module__": __name__})
