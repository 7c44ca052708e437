"""The shuttle's own KLayout decks for metal density, shapes with no area, and pins off their metal."""

from pathlib import Path
from typing import Any

from klayout.rdb import ReportDatabase
from librelane.common import Path as LibreLanePath
from librelane.config import Variable
from librelane.state import DesignFormat, State
from librelane.steps import KLayout

from fftforge.flow.steps.common.step import Updates
from fftforge.flow.tools.decks import deck_arguments

__all__ = ["MaskChecks"]

_DECKS = Variable("FFTFORGE_MASK_DECKS", dict[str, LibreLanePath], "The decks, by name.", pdk=True)


class MaskChecks(KLayout.KLayoutStep):
    id = "Fftforge.MaskChecks"
    inputs = [DesignFormat.GDS]  # noqa: RUF012
    outputs = []  # noqa: RUF012
    config_vars = [*KLayout.KLayoutStep.config_vars, _DECKS]  # noqa: RUF012

    def run(self, state_in: State, **kwargs: Any) -> Updates:
        (reports := Path(self.step_dir, "reports")).mkdir(exist_ok=True)
        top, counts = self.config["DESIGN_NAME"], {}
        for name, deck in self.config[_DECKS.name].items():
            report = reports / f"{name}.lyrdb"
            values = {"input": state_in[DesignFormat.GDS], "report": report, "threads": 1}
            values |= {"top_cell": top, "top_cell_name": top}
            command = ["klayout", *deck_arguments(deck, values)]
            done = self.run_subprocess(command, log_to=Path(self.step_dir, f"{name}.log"), check=False)
            database = ReportDatabase("")
            database.load(str(report))
            # A deck reports some faults by its exit status alone.
            counts[f"fftforge__{name}_errors"] = max(database.num_items(), int(done["returncode"] != 0))
        return {}, counts
