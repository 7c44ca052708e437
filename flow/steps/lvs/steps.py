"""Magic extracts the transistors from the GDS, and netgen compares them with the routed netlist."""

import json
import re
import shutil
from pathlib import Path
from typing import Any

from librelane.state import DesignFormat, State
from librelane.steps import Magic, Netgen, TclStep
from librelane.steps.netgen import get_metrics

from fftforge.flow.steps.common.step import MagicScript, Updates
from fftforge.flow.steps.lvs import buses, fillers, netgen_verilog

__all__ = ["Extraction", "Lvs"]


class Extraction(MagicScript, Magic.SpiceExtraction):
    id = "Fftforge.Extraction"
    script = Path(__file__).with_name("extraction.tcl")


class Lvs(Netgen.LVS):
    id = "Fftforge.Lvs"

    def get_script_path(self) -> str:
        return str(Path(self.step_dir, "netgen.tcl"))

    def run(self, state_in: State, **kwargs: Any) -> Updates:
        (reports := Path(self.step_dir, "reports")).mkdir(exist_ok=True)
        miscounted = self._write_netlists(state_in)
        (reports / "fill.rpt").write_text("".join(miscounted), encoding="utf-8")
        # Netgen's launcher takes a path apart, and ours may be installed in any folder.
        shutil.copyfile(Path(__file__).with_name("netgen.tcl"), self.get_script_path())
        kwargs, env = self.extract_env(kwargs)
        models = [*self.config["CELL_SPICE_MODELS"], *(self.config["EXTRA_SPICE_MODELS"] or ())]
        TclStep.run(self, state_in, env=env | {"_MODELS": self.value_to_tcl(models)}, **kwargs)

        report = (reports / "lvs.netgen.rpt").read_text(encoding="utf-8", errors="replace")
        # LibreLane's count is 0 for some mismatches, so netgen's own last word counts as well.
        verdicts = re.findall(
            r"^(?:Final result: ?|Circuits match|Netlists do not|Top level cell).*", report, re.M
        )
        matches = bool(verdicts) and "Circuits match uniquely" in verdicts[-1]
        return {}, get_metrics(json.loads((reports / "lvs.netgen.json").read_bytes())) | {
            "fftforge__lvs_mismatch": int(not matches),
            "fftforge__fill_mismatch": len(miscounted),
        }

    def _write_netlists(self, state: State) -> list[str]:
        """Netgen gets copies with few fill cells. Gives the kinds of those whose numbers differ."""
        verilog, spice = (
            Path(str(state[view])).read_text(encoding="utf-8")
            for view in (DesignFormat.POWERED_NETLIST, DesignFormat.SPICE)
        )
        (verilog, in_verilog), (spice, in_spice) = fillers.thin_verilog(verilog), fillers.thin_spice(spice)
        if macros := self.config["MACROS"]:  # Netgen crashes on a bus in a Verilog instance.
            verilog, spice = buses.split_in_verilog(verilog, macros), buses.split_in_spice(spice, macros)
        verilog = netgen_verilog.with_both_tie_pins(netgen_verilog.with_plain_names(verilog))
        Path(self.step_dir, "netlist.v").write_text(verilog, encoding="utf-8")
        Path(self.step_dir, "layout.spice").write_text(spice, encoding="utf-8")
        return fillers.miscounted(in_verilog, in_spice)
