"""A run whose block has a shell."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from fftforge.files import write_text
from fftforge.flow.config import Config
from fftforge.flow.gatesim.circuit import Circuit
from fftforge.flow.harden.folder import FINAL
from fftforge.flow.netlist.model import Port
from fftforge.flow.record import Record
from fftforge.flow.runtime.job import StepResult
from fftforge.flow.runtime.progress import Progress
from fftforge.flow.shell.base import Shell
from fftforge.flow.shell.plan import Needs, Plan
from fftforge.flow.shell.verilog import bench_shell, wrapper
from fftforge.flow.steps.settings import SHELL_NEEDS
from fftforge.hdl.registry import make_core
from fftforge.hdl.top import port_list

__all__ = ["SUBMISSION", "ShellRun"]

SUBMISSION = "submission"


@dataclass(frozen=True)
class ShellRun:
    """`ports` are those of the block's routed netlist."""

    record: Record
    config: Config
    shell: Shell
    plan: Plan
    ports: Mapping[str, Port]
    progress: Progress

    @classmethod
    def of(
        cls, record: Record, config: Config, shell: Shell, floorplan: StepResult, progress: Progress
    ) -> "ShellRun":
        """From here on, every simulation reaches the netlist through the shell's pins."""
        ports = Circuit.of(record).netlist.ports
        own = {name: port for name, port in ports.items() if not name.startswith("tie_")}
        run = cls(
            record,
            config,
            shell,
            shell.plan(own, Needs(*json.loads(floorplan.metrics[SHELL_NEEDS]))),
            ports,
            progress,
        )
        run.keep("bench_shell", f"{config.name}.bench_shell.v", bench_shell(run.plan, config.name, ports))
        return run

    @property
    def final(self) -> Path:
        return self.record.path.parent / FINAL

    def keep(self, kind: str, name: str, text: str) -> None:
        write_text(self.final / name, text)
        self.record.files[kind] = f"{FINAL}/{name}"

    def submit(self, files: Mapping[str, str | bytes | Path]) -> None:
        for name, contents in files.items():
            (path := self.final / SUBMISSION / name).parent.mkdir(parents=True, exist_ok=True)
            data = contents.read_bytes() if isinstance(contents, Path) else contents
            path.write_bytes(data.encode() if isinstance(data, str) else data)

    def rtl_wrapper(self) -> str:
        ports = {
            port.name: Port(port.direction, [0] * port.width, (port.width - 1, 0) if port.width > 1 else None)
            for port in port_list(make_core(self.config.spec))
        }
        return wrapper(self.plan, self.config.name, ports)

    def powered_wrapper(self) -> str:
        return wrapper(self.plan, self.config.name, self.ports, self.shell.supplies)
