"""The LibreLane steps that insert scan chains, and order them once the cells are placed."""

from decimal import Decimal
from fnmatch import fnmatch
from pathlib import Path
from typing import Any, Optional

from librelane.common import Path as LibreLanePath
from librelane.config import Variable
from librelane.state import DesignFormat, State
from librelane.steps import OpenROADStep, Step

from fftforge.flow.dft.order import order_chains, read_places
from fftforge.flow.dft.scan import insert_scan
from fftforge.flow.netlist.library import load_library
from fftforge.flow.netlist.model import Netlist
from fftforge.flow.netlist.reader import read_netlist
from fftforge.flow.netlist.writer import netlist_text
from fftforge.flow.steps.common.step import Script, Updates

__all__ = ["SCAN", "ScanInsertion", "ScanOrder", "netlist_in"]

SCAN = "FFTFORGE_SCAN"


def netlist_in(step: Step, state: State) -> Netlist:
    corner = step.config["DEFAULT_CORNER"]
    liberty = next(paths[0] for pattern, paths in step.config["LIB"].items() if fnmatch(corner, pattern))
    path = Path(str(state[DesignFormat.NETLIST]))
    return read_netlist(path, load_library(Path(liberty)), step.config["DESIGN_NAME"])


class ScanInsertion(Step):
    id = "Fftforge.ScanInsertion"
    inputs = [DesignFormat.NETLIST]  # noqa: RUF012
    outputs = [DesignFormat.NETLIST]  # noqa: RUF012
    config_vars = [  # noqa: RUF012
        Variable(SCAN, bool, "Inserts scan chains.", default=False),
        Variable(
            "FFTFORGE_SCAN_CHAINS",
            Optional[int],  # noqa: UP045
            "The number of scan chains. By default, one for every 150 flip-flops, and at most 32.",
        ),
    ]

    def run(self, state_in: State, **kwargs: Any) -> Updates:
        netlist = netlist_in(self, state_in)
        cells = len(netlist.cells)
        report = insert_scan(netlist, self.config["CLOCK_PORT"], self.config["FFTFORGE_SCAN_CHAINS"])
        path = Path(self.step_dir, f"{netlist.top}.nl.v")
        path.write_text(netlist_text(netlist), encoding="utf-8")
        area = float(state_in.metrics["design__instance__area"]) + report.added_area_um2
        return {DesignFormat.NETLIST: LibreLanePath(str(path))}, {
            "design__instance__area": Decimal(f"{area:.4f}"),
            "fftforge__added_cells": len(netlist.cells) - cells,
        }


class ScanOrder(Script, OpenROADStep):
    id = "Fftforge.ScanOrder"
    script = Path(__file__).with_name("order.tcl")
    inputs = [DesignFormat.ODB, DesignFormat.DEF, DesignFormat.NETLIST]  # noqa: RUF012

    def run(self, state_in: State, **kwargs: Any) -> Updates:
        places = read_places(Path(str(state_in[DesignFormat.DEF])).read_text(encoding="utf-8"))
        ordering = order_chains(netlist_in(self, state_in), self.config["CLOCK_PORT"], places)
        with Path(self.step_dir, "links.txt").open("w", encoding="utf-8") as file:
            for (cell, pin), source in ordering.links:
                driver = (source,) if isinstance(source, str) else (source.name, source.outputs[0])
                print(cell.name, pin, *driver, file=file)
        views, metrics = super().run(state_in, **kwargs)
        return views, metrics | {
            "fftforge__chain_length": ordering.length,
            "fftforge__chain_length_before": ordering.length_before,
        }
