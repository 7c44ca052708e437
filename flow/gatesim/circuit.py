"""A netlist with the files that give its timing, and OpenSTA run on them."""

import tempfile
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from fftforge.errors import ToolError
from fftforge.flow import tools
from fftforge.flow.gatesim.timed import TimedNetlist
from fftforge.flow.netlist.flatten import Flat, flatten
from fftforge.flow.netlist.hierarchy import Hierarchy
from fftforge.flow.netlist.library import load_library
from fftforge.flow.netlist.model import Netlist
from fftforge.flow.netlist.reader import read_netlist
from fftforge.flow.netlist.sdf import Delays, read_sdf
from fftforge.flow.record import Record, parse_record
from fftforge.flow.tools.pdk import find_pdk
from fftforge.processes import run

__all__ = ["Circuit"]

_LOAD = Path(__file__).with_name("load.tcl")
_WIRES = Path(__file__).with_name("wires.tcl")


@dataclass(frozen=True)
class Circuit:
    """Anyone's netlist of the library's cells, at the typical corner. With a `spef` it counts as routed.

    `macro_files` are each macro's Liberty (.lib) and abstract (.lef), and its simulation model (.v) unless it
    is one of `blocks`: the macros that have a netlist of their own. A bench reaches it through its `shell`.
    """

    path: Path
    top: str
    sdc: Path
    clock: str = "clk"
    spef: Path | None = None
    sdf: Path | None = None
    macro_files: tuple[Path, ...] = ()
    blocks: tuple["Circuit", ...] = ()
    shell: Path | None = None

    @classmethod
    def of(cls, record: Record, corner: str | None = None) -> "Circuit":
        """The last netlist of a `synth` or `harden` run, with the delays of `corner` or the typical ones.

        Among the record's files, `macro_*` are the macros' files.
        """
        return cls(
            record.file("netlist"),
            record.config.get("top", record.name),
            record.file("sdc"),
            record.config.get("clock", "clk"),
            record.file("spef") if "spef" in record.files else None,
            record.file(f"sdf_{corner}" if corner else "sdf") if "sdf" in record.files else None,
            tuple(record.file(kind) for kind in record.files if kind.startswith("macro_")),
            tuple(cls.of(parse_record(record.path.parent / path), corner) for path in record.blocks.values()),
            record.file("bench_shell") if "bench_shell" in record.files else None,
        )

    @property
    def files(self) -> list[Path]:
        """All that a result can depend on."""
        own = [self.path, self.sdc, self.spef, self.sdf, self.shell, *self.macro_files]
        return [*filter(None, own), *(path for block in self.blocks for path in block.files)]

    @property
    def shell_text(self) -> str:
        return self.shell.read_text(encoding="utf-8") if self.shell else ""

    @property
    def routed(self) -> bool:
        return self.spef is not None

    @property
    def models(self) -> list[Path]:
        own = [path for path in self.macro_files if path.suffix == ".v"]
        return list(dict.fromkeys([*own, *(path for block in self.blocks for path in block.models)]))

    @cached_property
    def netlist(self) -> Netlist:
        return read_netlist(self.path, load_library(find_pdk().liberty()), self.top)

    @cached_property
    def delays(self) -> Delays:
        if self.sdf:
            return read_sdf(self.sdf)
        with tempfile.TemporaryDirectory(prefix="fftforge-") as folder:
            self.run_sta("write_sdf -include_typ -divider . delays.sdf", Path(folder))
            return read_sdf(Path(folder, "delays.sdf"))

    @cached_property
    def flat(self) -> Flat:
        return flatten(self.netlist, self.delays, {block.top: block.flat for block in self.blocks})

    @cached_property
    def hierarchy(self) -> Hierarchy:
        """With no delays."""
        return Hierarchy(self.netlist, {block.top: block.hierarchy for block in self.blocks})

    def _timed_blocks(self) -> dict[str, Hierarchy]:
        return {each.top: Hierarchy(each.netlist, each._timed_blocks(), each.delays) for each in self.blocks}

    def timed(self, folder: Path, counted: str = "1'b1", hidden: Collection[str] = ()) -> TimedNetlist:
        """Its activity is that of the nets of `hierarchy`. Leaving out the ports `hidden` saves time."""
        ports = {name: port for name, port in self.netlist.ports.items() if self.shell or name not in hidden}
        return TimedNetlist(
            replace(self.netlist, ports=ports),
            folder,
            clock=self.clock,
            delays=self.delays,
            routed=self.routed,
            counted=counted,
            blocks=self._timed_blocks(),
            shell=self.shell_text,
        )

    def link_files(self, folder: Path) -> list[str]:
        """Give the circuit's files and the PDK's plain names in `folder`, so that Tcl parses no path."""
        pdk = find_pdk()
        links = {"netlist.v": self.path, "constraints.sdc": self.sdc, "wires.tcl": _WIRES}
        links |= {"parasitics.spef": self.spef} if self.spef else {}
        views = (pdk.liberty(), *pdk.cell_lefs, *self.macro_files)
        links |= {f"view{number:03}{path.suffix}": path for number, path in enumerate(views)}
        links["technology.tlef"] = pdk.technology_lef
        for name, path in links.items():
            (folder / name).symlink_to(path.absolute())
        return list(links)

    def run_sta(self, script: str, folder: Path) -> None:
        """Run Tcl in `folder`, with the circuit loaded."""
        links = self.link_files(folder)
        (folder / "run.tcl").write_text(f"{_LOAD.read_text()}\n{script}\nclose [open finished w]\n")
        lefs = " ".join(name for name in links if name.endswith(".lef"))
        settings = {"TECH_LEF": "technology.tlef", "CELL_LEFS": lefs, "DESIGN_NAME": self.top}
        command: list[str | Path] = [tools.program("sta"), "-no_splash", "-exit", "run.tcl"]
        done = run(command, folder, tools.environment() | settings)
        if done.status or not (folder / "finished").exists():
            ending = "\n".join(done.output.splitlines()[-12:])
            raise ToolError(f"OpenSTA failed on {self.path}:\n{ending}")
