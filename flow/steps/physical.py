"""LibreLane's Magic, KLayout and netgen steps, made to fail when their tool does, and to take macros."""

import re
from pathlib import Path
from typing import Any, ClassVar, Optional

from librelane.common import TclUtils, get_script_dir
from librelane.config import Variable
from librelane.state import DesignFormat, State
from librelane.steps import KLayout, Magic, Netgen, Step, StepError

from fftforge.flow.steps.drc import markers
from fftforge.flow.steps.lvs import buses, fillers, netgen_verilog
from fftforge.flow.steps.wrapped import TCL, Wrapped

__all__ = ["Extraction", "KLayoutDrc", "Lvs", "MagicDrc", "WriteLef"]

_Updates = tuple[dict[Any, Any], dict[str, Any]]
_OUTSIDE_MACROS = Variable(
    "FFTFORGE_OUTSIDE_MACROS",
    Optional[list[str]],  # noqa: UP045
    "Macros from elsewhere. The DRC markers inside them are counted apart, and fail no check.",
)


class _CheckedExit(Step):
    """LibreLane ignores Magic's exit status, so a killed DRC would count no errors."""

    def run_subprocess(self, *args: Any, **kwargs: Any) -> Any:
        return super().run_subprocess(*args, **kwargs | {"check": True})


class WriteLef(_CheckedExit, Wrapped, Magic.WriteLEF):
    id = "Fftforge.WriteLef"
    sources = (TCL / "abstracts.tcl",)

    def prepare_env(self, env: dict[str, Any], state: State) -> dict[str, Any]:
        # The abstracts say where the macros' layers lie. With their GDS, Magic would visit every shape.
        return super().prepare_env(env, state) | {"MACRO_GDS_FILES": ""}


class Extraction(_CheckedExit, Wrapped, Magic.SpiceExtraction):
    id = "Fftforge.Extraction"
    sources = (TCL / "abstracts.tcl",)


class MagicDrc(_CheckedExit, Wrapped, Magic.DRC):
    id = "Fftforge.MagicDrc"
    sources: ClassVar[tuple[Path, ...]] = (TCL / "abstracts.tcl", Path(markers.__file__))
    config_vars = [*Magic.DRC.config_vars, _OUTSIDE_MACROS]  # noqa: RUF012

    def run(self, state_in: State, **kwargs: Any) -> _Updates:
        views, metrics = super().run(state_in, **kwargs)
        log = Path(self.get_log_path()).read_text(encoding="utf-8", errors="replace")
        # Asked for a cell that it has not read, Magic makes an empty one and finds it clean.
        if "DRC Checking DONE" not in log or "Creating new cell" in log:
            raise StepError("Magic did not check the layout")
        if macros := self.config[_OUTSIDE_MACROS.name]:
            report = Path(self.step_dir, "reports", "drc.magic.rpt")
            inside = markers.magic_markers_inside(report, Path(str(state_in[DesignFormat.GDS])), macros)
            outside = metrics["magic__drc_error__count"] - inside
            metrics |= {
                "magic__drc_error__count": outside,
                "fftforge__macro_markers": {"in their abstracts": inside},
            }
        return views, metrics


class KLayoutDrc(KLayout.DRC):
    id = "Fftforge.KLayoutDrc"
    sources: ClassVar[tuple[Path, ...]] = (Path(markers.__file__),)
    config_vars = [*KLayout.DRC.config_vars, _OUTSIDE_MACROS]  # noqa: RUF012

    def run_subprocess(self, cmd: Any, *args: Any, **kwargs: Any) -> Any:
        if cmd[0] == "klayout":  # The deck reads `thr`, and its default of four threads only costs time.
            cmd = [*cmd, "-rd", f"thr={self.config['KLAYOUT_DRC_THREADS'] or 1}"]
        return super().run_subprocess(cmd, *args, **kwargs)

    def run(self, state_in: State, **kwargs: Any) -> _Updates:
        views, metrics = super().run(state_in, **kwargs)
        if macros := self.config[_OUTSIDE_MACROS.name]:
            report = Path(self.step_dir, "reports", "drc.klayout.lyrdb")
            inside, outside = markers.split_markers(report, Path(str(state_in[DesignFormat.GDS])), macros)
            metrics |= {"klayout__drc_error__count": outside.total(), "fftforge__macro_markers": dict(inside)}
        return views, metrics


class Lvs(Netgen.LVS):
    id = "Fftforge.Lvs"
    sources = (Path(buses.__file__), Path(fillers.__file__), Path(netgen_verilog.__file__))

    def run_subprocess(self, *args: Any, **kwargs: Any) -> Any:
        # LibreLane names one of its own files here without quotes, and may be installed in any folder.
        script, setup = (
            Path(self.step_dir, "lvs_script.lvs"),
            str(Path(get_script_dir(), "netgen", "setup.tcl")),
        )
        text = script.read_text().replace(setup, TclUtils.escape(setup))
        script.write_text(self._with_copies(text))
        return super().run_subprocess(*args, **kwargs)

    def _with_copies(self, script: str) -> str:
        """Netgen gets copies of both netlists with few fill cells, in which a macro's buses are single bits.

        It crashes on a bus in a Verilog instance.
        """
        changes = {
            DesignFormat.POWERED_NETLIST: (fillers.thin_verilog, buses.split_in_verilog),
            DesignFormat.SPICE: (fillers.thin_spice, buses.split_in_spice),
        }
        counts = []
        for view, (thin, split) in changes.items():
            source = Path(str(self.state_in.result()[view]))
            text, count = thin(source.read_text(encoding="utf-8"))
            counts.append(count)
            if self.config["MACROS"] and not self.config["LVS_INCLUDE_MARCO_NETLISTS"]:
                text = split(text, self.config["MACROS"])
            if view == DesignFormat.POWERED_NETLIST:
                text = netgen_verilog.with_both_tie_pins(netgen_verilog.with_plain_names(text))
            (copy := Path(self.step_dir, source.name)).write_text(text, encoding="utf-8")
            script = script.replace(str(source), str(copy))
        self._miscounted = fillers.miscounted(*counts)
        Path(self.step_dir, "reports", "fill.rpt").write_text("".join(self._miscounted), encoding="utf-8")
        return script

    def run(self, state_in: State, **kwargs: Any) -> _Updates:
        views, metrics = super().run(state_in, **kwargs)
        report = Path(self.step_dir, "reports", "lvs.netgen.rpt").read_text(
            encoding="utf-8", errors="replace"
        )
        # LibreLane's count is 0 for some mismatches, so netgen's own last word counts as well.
        verdicts = re.findall(
            r"^(?:Final result: ?|Circuits match|Netlists do not|Top level cell).*", report, re.M
        )
        matches = bool(verdicts) and "Circuits match uniquely" in verdicts[-1]
        return views, metrics | {
            "fftforge__lvs_mismatch": int(not matches),
            "fftforge__fill_mismatch": len(self._miscounted),
        }
