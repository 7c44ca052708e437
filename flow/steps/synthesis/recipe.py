"""The synthesis recipe: LibreLane's own Yosys script, with a few of its passes changed to save area.

Run as a program, with the arguments of that script.
"""

import json
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from fftforge.flow.steps.synthesis.adders import Adders
from fftforge.flow.steps.synthesis.yosys_json import Cell, Netlist

__all__ = ["EFFORTS", "Effort"]

_SMALL_LOGIC = "strash; dc2; dch; amap -m -x -F 20 -C 5000; topo"
_FAST_LOGIC = (
    "strash; dc2; &get -n; &st; &dch; &nf; &st; &syn2; &if -g -K 6; &synch2; &nf; &put; "
    "buffer -p -N 8; topo; upsize; dnsize"
)


@dataclass(frozen=True)
class Effort:
    """How adders are built, and the ABC script that maps the rest; an empty one leaves LibreLane's."""

    trees: Literal["cells", "gates"]
    carries: Literal["cells", "gates", "prefix"]
    abc: str


# Smallest first. The flow takes the first that meets the clock.
EFFORTS = {
    "small": Effort(trees="cells", carries="cells", abc=_SMALL_LOGIC),
    "medium": Effort(trees="cells", carries="gates", abc=_SMALL_LOGIC),
    "fast": Effort(trees="cells", carries="prefix", abc="strash; &get -n; &dch; &nf; &put; topo"),
    "fastest": Effort(trees="gates", carries="prefix", abc=_FAST_LOGIC),
}

_CLOCK_PINS = {"CLK", "CLK_N", "GATE_N"}
# The pins that a gate may drive, then those that each buffer may, weakest first. A clock is ideal before
# layout, so its buffers only keep each load within the tables of the timing library.
_DATA_FANOUT = (10, {"buf_2": 32})
_CLOCK_FANOUT = (40, {"buf_2": 64, "buf_4": 128})


def _is_clock_pin(cell: Cell, port: str) -> bool:
    return port in _CLOCK_PINS or (port == "GATE" and "clkp" not in cell["type"]) or "clk" in port.lower()


def _buffer_fanout(netlist: Netlist) -> None:
    """Give wide nets a buffer tree, so that figures before layout are fair. Placement builds its own."""
    for net, readers in netlist.readers().items():
        is_clock = any(_is_clock_pin(cell, port) for cell, port, _ in readers)
        unbuffered, drives = _CLOCK_FANOUT if is_clock else _DATA_FANOUT
        while len(readers) > unbuffered:
            groups = -(-len(readers) // max(drives.values()))
            buffers = []
            for group in range(groups):
                branch, pins = netlist.net(), readers[group::groups]
                for cell, port, index in pins:
                    cell["connections"][port][index] = branch
                kind = next(f"sky130_fd_sc_hd__{name}" for name, most in drives.items() if len(pins) <= most)
                buffer = netlist.add(kind, {"A": [net]}, {"X": [branch]}, prefix="fanout_estimate_")
                buffers.append((buffer, "A", 0))
            readers = buffers


class _Recipe:
    """Stands between LibreLane's script and Yosys."""

    def __init__(self, effort: Effort, folder: Path, run: Callable[..., None]) -> None:
        self._effort, self._folder, self._run = effort, folder, run

    def run_pass(self, design: Any, *command: str) -> None:
        def run(*words: str) -> None:
            self._run(design, *words)

        match command:
            case ("techmap",):
                self._edit(run, self._map_arithmetic)
                run("techmap")
                run("opt", "-fast")
                self._edit(run, lambda netlist: Adders(netlist).dissolve_idle_cells())
                run("techmap")
            case ("abc",):
                pass  # A first mapping to generic gates takes time and gives a larger result.
            case ("clockgate", *_):
                # A register with a reset and an enable can be gated once its enable includes the reset.
                run("dfflegalize", "-cell", "$_SDFFCE_????_", "01", "t:$_SDFFE_*")
                run("opt_merge")
                run("opt_clean")
                run(*command)
            case ("abc", "-script", script, *_) if self._effort.abc:
                Path(script).write_text(self._effort.abc.replace("; ", "\n") + "\n")
                run(*command)
            case ("insbuf", *_):
                self._edit(run, _buffer_fanout, Netlist.make_unsigned)
                run("opt_clean", "-purge")
                run(*command)
            case _:
                run(*command)

    def _map_arithmetic(self, netlist: Netlist) -> None:
        adders = Adders(netlist)
        adders.map_sums(cells=self._effort.trees == "cells")
        if self._effort.carries != "prefix":
            adders.map_carry_chains(cells=self._effort.carries == "cells")

    def _edit(self, run: Callable[..., None], *changes: Callable[[Netlist], None]) -> None:
        path = self._folder / "edit.json"
        run("json", "-o", str(path), "*")
        design = json.loads(path.read_text(encoding="utf-8"))
        for name, module in design["modules"].items():
            for change in changes:
                change(Netlist(module))
            run("delete", name)
        path.write_text(json.dumps(design, ensure_ascii=False), encoding="utf-8")
        run("read_json", str(path))
        path.unlink()


def _main() -> None:
    import synthesize  # LibreLane's script, whose folder its step puts on PYTHONPATH.

    config = Path(sys.argv[sys.argv.index("--config-in") + 1])
    variables = json.loads(config.read_text(encoding="utf-8"))
    effort = EFFORTS[variables["FFTFORGE_EFFORT"]]
    if variables["FFTFORGE_STOCK_ABC"]:
        effort = replace(effort, abc="")
    recipe = _Recipe(effort, config.parent, synthesize.ys.Design.run_pass)
    synthesize.ys.Design.run_pass = lambda design, *command: recipe.run_pass(design, *command)
    synthesize.synthesize()


if __name__ == "__main__":
    _main()
