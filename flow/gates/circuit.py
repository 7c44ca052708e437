"""A netlist with the files that give its timing, and OpenSTA run on them."""

import subprocess
import tempfile
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from fftforge.errors import ToolError
from fftforge.flow import tools
from fftforge.flow.gates.library import load_library
from fftforge.flow.gates.netlist import Netlist
from fftforge.flow.gates.reader import read_netlist
from fftforge.flow.gates.sdf import Delays, read_sdf
from fftforge.flow.gates.timed import TimedNetlist
from fftforge.flow.pdk import find_pdk
from fftforge.flow.record import Record

__all__ = ["Circuit"]

_LOAD = Path(__file__).with_name("load.tcl")
_WIRES = Path(__file__).parent.with_name("layout") / "tcl" / "wires.tcl"


@dataclass(frozen=True)
class Circuit:
    """Anyone's sky130 netlist, at the typical corner. With a `spef` it counts as routed.

    `macro_files` are each macro's Liberty (.lib), abstract (.lef) and simulation model (.v).
    """

    path: Path
    top: str
    sdc: Path
    clock: str = "clk"
    spef: Path | None = None
    sdf: Path | None = None
    macro_files: tuple[Path, ...] = ()

    @classmethod
    def of(cls, record: Record) -> "Circuit":
        """The last netlist of a `synth` or `harden` run."""
        spef, sdf = (record.file(kind) if kind in record.files else None for kind in ("spef", "sdf"))
        macros = tuple(record.file(kind) for kind in record.files if kind.startswith("macro_"))
        top, clock = record.config.get("top", record.name), record.config.get("clock", "clk")
        return cls(record.file("netlist"), top, record.file("sdc"), clock, spef, sdf, macros)

    def with_delays(self, sdf: Path) -> "Circuit":
        """The same circuit with another corner's delays."""
        other = replace(self, sdf=sdf)
        vars(other)["netlist"] = self.netlist
        return other

    @property
    def routed(self) -> bool:
        return self.spef is not None

    @property
    def models(self) -> list[Path]:
        return [path for path in self.macro_files if path.suffix == ".v"]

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

    def timed(self, folder: Path, counted: str = "1'b1") -> TimedNetlist:
        return TimedNetlist(
            self.netlist, folder, clock=self.clock, delays=self.delays, routed=self.routed, counted=counted
        )

    def run_sta(self, script: str, folder: Path) -> None:
        """Run Tcl in `folder`, with the circuit loaded. Files are linked there, so Tcl parses no path."""
        pdk = find_pdk()
        links = {"netlist.v": self.path, "constraints.sdc": self.sdc, "wires.tcl": _WIRES}
        links |= {"parasitics.spef": self.spef} if self.spef else {}
        views = (pdk.liberty(), *pdk.cell_lefs, *self.macro_files)
        links |= {f"view{number:03}{path.suffix}": path for number, path in enumerate(views)}
        links["technology.tlef"] = pdk.technology_lef
        for name, path in links.items():
            (folder / name).symlink_to(path.absolute())
        (folder / "run.tcl").write_text(f"{_LOAD.read_text()}\n{script}\nclose [open finished w]\n")
        lefs = " ".join(name for name in links if name.endswith(".lef"))
        settings = {"TECH_LEF": "technology.tlef", "CELL_LEFS": lefs, "DESIGN_NAME": self.top}
        done = subprocess.run(
            [tools.program("sta"), "-no_splash", "-exit", "run.tcl"],
            cwd=folder,
            env=tools.environment() | settings,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        if done.returncode or not (folder / "finished").exists():
            ending = "\n".join(done.stdout.decode(errors="replace").splitlines()[-12:])
            raise ToolError(f"OpenSTA failed on {self.path}:\n{ending}")
