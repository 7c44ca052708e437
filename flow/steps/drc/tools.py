"""The steps in which Magic and KLayout each check one GDS."""

from pathlib import Path
from typing import Any, Optional

from klayout.rdb import ReportDatabase
from librelane.config import Variable
from librelane.state import DesignFormat, State
from librelane.steps import KLayout, Magic, StepError

from fftforge.flow.memories.layout.rules import klayout_markers
from fftforge.flow.steps.common.step import MagicScript, Updates
from fftforge.flow.steps.settings import OUTSIDE_MACROS
from fftforge.flow.tools.decks import deck_arguments

__all__ = ["KLayoutDrc", "MagicDrc"]

_OUTSIDE_MACROS = Variable(
    OUTSIDE_MACROS,
    Optional[list[str]],  # noqa: UP045
    "OpenRAM's macros, in whose bit cells some rules are waived.",
)


class MagicDrc(MagicScript, Magic.DRC):
    id = "Fftforge.MagicDrc"
    script = Path(__file__).with_name("magic.tcl")

    def run(self, state_in: State, **kwargs: Any) -> Updates:
        views, metrics = super().run(state_in, **kwargs)
        log = Path(self.get_log_path()).read_text(encoding="utf-8", errors="replace")
        # Asked for a cell that it has not read, Magic makes an empty one and finds it clean.
        if "Magic has checked the layout" not in log or "Creating new cell" in log:
            raise StepError("Magic did not check the layout")
        return views, metrics


class KLayoutDrc(KLayout.DRC):
    id = "Fftforge.KLayoutDrc"
    config_vars = [*KLayout.DRC.config_vars, _OUTSIDE_MACROS]  # noqa: RUF012

    def run(self, state_in: State, **kwargs: Any) -> Updates:
        gds, report = Path(str(state_in[DesignFormat.GDS])), Path(self.step_dir, "reports/drc.klayout.lyrdb")
        report.parent.mkdir(exist_ok=True)
        values = {
            name: str(value).lower() if isinstance(value, bool) else value
            for name, value in self.config["KLAYOUT_DRC_DEFINES"].items()
        }
        values |= {"input": gds, "topcell": self.config["DESIGN_NAME"], "report": report}
        values["thr"] = self.config["KLAYOUT_DRC_THREADS"] or 1  # The deck's default of four only costs time.
        self.run_subprocess(["klayout", *deck_arguments(self.config["KLAYOUT_DRC_RUNSET"], values)])
        if self.config[OUTSIDE_MACROS]:
            waived, errors = klayout_markers(report, gds)
            return {}, {"klayout__drc_error__count": errors.total(), "fftforge__macro_markers": dict(waived)}
        database = ReportDatabase("")
        database.load(str(report))
        return {}, {"klayout__drc_error__count": database.num_items()}
