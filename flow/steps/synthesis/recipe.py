"""python -m fftforge.flow.steps.synthesis.recipe FOLDER ABC_SCRIPT: Yosys's passes, from Verilog to cells.

FOLDER is the step's, with its variables in config.json and its libraries in extra.json.
"""

import json
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from fftforge.flow.steps.synthesis.adders import Adders
from fftforge.flow.steps.synthesis.tuning import FANOUT_BUFFER, tune
from fftforge.flow.steps.synthesis.yosys_json import Cell, Netlist
from fftforge.flow.tuner.run import Tuner
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["EFFORTS", "WORDS", "Effort"]

# The design before its arithmetic is mapped, which the proof of the netlist starts from.
WORDS = "words.json"
_SMALL_LOGIC = "strash; dc2; dch; amap -m -x -F 20 -C 5000; topo"
_FAST_LOGIC = "strash; &get -n; &dch; &nf; &put; topo"


@dataclass(frozen=True)
class Effort:
    """The ABC script, and whether carries ripple. With a `share` of the period, the tuner aims for that."""

    abc: str
    ripples: bool
    share: float | None = None


# Smallest first. The flow takes the first that meets the clock, and the last only for a layout that missed.
EFFORTS = {
    "small": Effort(_SMALL_LOGIC, ripples=True),
    "medium": Effort(_SMALL_LOGIC, ripples=True, share=0.9),
    "fast": Effort(_FAST_LOGIC, ripples=False, share=0.9),
    "fastest": Effort(_FAST_LOGIC, ripples=False, share=0.82),
}

_CELLS = TECHNOLOGY.cells
# The pins that a gate may drive, then those that a buffer of each strength may. A clock is ideal before
# layout, so its buffers only keep each load within the tables of the timing library.
_DATA_FANOUT = (10, {2: 32})
_CLOCK_FANOUT = (40, {2: 64, 4: 128})


def _is_clock_pin(cell: Cell, port: str) -> bool:
    is_gate = _CELLS.clock_gates[1].output in cell["connections"]
    return "clk" in port.lower() or (port.startswith(_CELLS.latch.inputs[0]) and not is_gate)


def _buffer_fanout(netlist: Netlist, *, clocks: bool) -> None:
    """Give wide nets a buffer tree, so that figures before layout are fair.

    Placement builds its own, but for small ones that the tuner has taken over.
    """
    for net, readers in netlist.readers().items():
        is_clock = any(_is_clock_pin(cell, port) for cell, port, _ in readers)
        unbuffered, drives = _CLOCK_FANOUT if is_clock else _DATA_FANOUT
        while is_clock == clocks and len(readers) > unbuffered:
            groups = -(-len(readers) // max(drives.values()))
            buffers = []
            for group in range(groups):
                branch, pins = netlist.net(), readers[group::groups]
                for cell, port, index in pins:
                    cell["connections"][port][index] = branch
                kind = next(_CELLS.buffers[size] for size, most in drives.items() if len(pins) <= most)
                buffer = netlist.add_cell(kind, [net], [branch], prefix=FANOUT_BUFFER)
                buffers.append((buffer, kind.inputs[0], 0))
            readers = buffers


class _Recipe:
    def __init__(self, folder: Path, abc_script: str) -> None:
        self._folder, self._abc_script = folder, abc_script
        self._config, libraries = (
            json.loads((folder / f"{name}.json").read_bytes()) for name in ("config", "extra")
        )
        self._black_boxes = libraries["blackbox_models"]
        self._liberty = [word for path in libraries["libs_synth"] for word in ("-liberty", path)]
        self._top = self._config["DESIGN_NAME"]
        self._netlist = str(folder / f"{self._top}.nl.v")
        self._effort = EFFORTS[self._config["FFTFORGE_EFFORT"]]
        defines = [*(self._config["VERILOG_DEFINES"] or ()), "__librelane__", "__pnr__"]
        defines += [f"PDK_{TECHNOLOGY.variant}", f"SCL_{TECHNOLOGY.library}"]
        self._preprocessing = [f"-I{folder}" for folder in self._config["VERILOG_INCLUDE_DIRS"] or ()]
        self._preprocessing += [f"-D{define}" for define in defines]
        (folder / "reports").mkdir(exist_ok=True)

    def synthesise(self) -> None:
        self._start()
        self._read_sources()
        self._to_gates()
        self._map_registers()
        self._map_logic()
        if self._config["SYNTH_HIERARCHY_MODE"] == "deferred_flatten":
            self._start()
            self._run("read_verilog -sv", self._netlist)
            self._run("synth -flatten")
            self._map_logic()

    def _run(self, passes: str, *arguments: str) -> None:
        """`arguments` go to the last of the `passes` as they are, so they may be any text."""
        from pyosys import libyosys  # The step imports this module for its efforts alone.

        *first, last = (text.split() for text in passes.split(";"))
        for words in (*first, [*last, *arguments]):
            libyosys.Pass.call(self._design, words)

    def _report(self, name: str, *command: str) -> None:
        self._run("tee -o", str(self._folder / "reports" / name), *command)

    def _start(self) -> None:
        from pyosys import libyosys

        self._design = libyosys.Design()
        for path in self._black_boxes:
            if ".lib" in Path(path).suffixes[-2:]:
                self._run(
                    "read_liberty -lib -ignore_miss_dir -setattr blackbox -setattr keep_hierarchy", path
                )
            else:
                self._run("read_verilog -sv -lib -setattr keep_hierarchy", *self._preprocessing, path)

    def _read_sources(self) -> None:
        files, parameters = self._config["VERILOG_FILES"], self._config["SYNTH_PARAMETERS"] or ()
        if self._config["USE_SLANG"]:
            options = [*(f"-G{each}" for each in parameters), *(self._config["SLANG_ARGUMENTS"] or ())]
            self._run("read_slang --top", self._top, *self._preprocessing, *options, *files)
        else:
            for file in files:
                self._run("read_verilog -defer -noautowire -sv", *self._preprocessing, file)
            for parameter in parameters:
                self._run("chparam -set", *parameter.split("=", 1), self._top)
        self._run("hierarchy -check -nokeep_prints -nokeep_asserts -top", self._top)
        self._run("rename -top", self._top)
        self._run("attrmap -remove single_bit_vector; proc -noopt")
        self._report("pre_synth_chk.rpt", "check")

    def _to_gates(self) -> None:
        def run_if(variable: str, passes: str) -> None:
            if self._config[variable]:
                self._run(passes)

        run_if("SYNTH_TRISTATE_MAP", "tribuf")
        self._run("opt_expr; flatten" if self._config["SYNTH_HIERARCHY_MODE"] == "flatten" else "opt_expr")
        # The result depends on the order of the cells, which `sort` makes that of their names.
        self._run(
            "opt_expr; opt_clean; opt -nodffe -nosdff; sort; fsm; opt; sort; wreduce; peepopt; opt_clean"
        )
        run_if("SYNTH_MUL_BOOTH", "booth")
        self._run("alumacc; share; opt; sort; memory -nomap; opt_clean; opt -fast -full; sort")
        self._run("memory_map; opt -full; sort")
        # The proof pairs registers by name, and Yosys gives none to those that it makes.
        self._run("rename -enumerate -pattern made_register_% t:$*dff* %co:+[Q] w:$* %i")
        self._run("json -o", str(self._folder / WORDS), "*")
        self._run("simplemap t:$and t:$or t:$xor; opt_expr; opt_merge; opt_clean")
        self._edit(self._map_arithmetic)
        self._run("techmap -map +/techmap.v -map +/choices/sklansky.v; opt -fast")
        self._edit(lambda netlist: Adders(netlist).dissolve_idle_cells())
        self._run("techmap; opt -fast; sort; opt -fast; sort")
        run_if("SYNTH_ABC_DFF", "abc -dff")
        self._run("opt -fast; delete t:$print t:$assert; opt; opt_clean -purge")

    def _map_registers(self) -> None:
        for name in ("SYNTH_TRISTATE_MAP", "SYNTH_LATCH_MAP", "SYNTH_EXTRA_MAPPING_FILE"):
            if self._config[name]:
                self._run("techmap -map", self._config[name])
                self._run("simplemap")
        if (width := self._config["SYNTH_CLOCKGATE_MIN_WIDTH"]) is not None:
            gates = []
            for edge in ("pos", "neg"):
                if gate := self._config[f"SYNTH_CLOCKGATE_{edge.upper()}EDGE_ICG"]:
                    cell, *pins = gate.split("/")
                    gates += [f"-{edge}", cell, ":".join(pins)]
            # A register with a reset and an enable can be gated once its enable includes the reset.
            self._run("dfflegalize -cell $_SDFFCE_????_ 01 t:$_SDFFE_*; opt_merge; opt_clean")
            self._run("clockgate -min_net_size", str(width), *gates)
        self._run("dfflibmap", *self._liberty)

    def _map_logic(self) -> None:
        config, ports = self._config, self._folder / "ports.abc"
        driver = config["SYNTH_DRIVING_CELL"].partition("/")[0]
        ports.write_text(f"set_driving_cell {driver}\nset_load {config['OUTPUT_CAP_LOAD']}\n")
        picoseconds = str(1000 * config["CLOCK_PERIOD"])
        self._run("abc -script", self._abc_script, "-D", picoseconds, "-constr", str(ports), *self._liberty)
        if level := config["SYNTH_TIE_UNDEFINED"]:
            self._run("setundef", "-zero" if level == "low" else "-one")
        self._run("splitnets; opt_clean -purge")
        data, clocks = (partial(_buffer_fanout, clocks=clocks) for clocks in (False, True))
        self._edit(data, self._tune, clocks, Netlist.make_unsigned)
        high, low, buffer = (config[f"SYNTH_{kind}_CELL"].split("/") for kind in ("TIEHI", "TIELO", "BUFFER"))
        self._run("hilomap -hicell", *high, "-locell", *low)
        self._run("opt_clean -purge; insbuf -buf", *buffer)
        self._report("chk.rpt", "check")
        self._report("stat.json", "stat", "-json", *self._liberty)
        self._report("stat.rpt", "stat", *self._liberty)
        self._run("write_verilog -noattr -noexpr -nohex -nodec -defparam", self._netlist)
        self._run("write_json", f"{self._netlist}.json")

    def _tune(self, netlist: Netlist) -> None:
        if share := self._effort.share:
            period, scan = share * self._config["CLOCK_PERIOD"], self._config["FFTFORGE_TUNE_FOR_SCAN"]
            tune(netlist, Tuner(Path(self._liberty[1]), period, scan=scan), self._folder)

    def _map_arithmetic(self, netlist: Netlist) -> None:
        adders = Adders(netlist)
        adders.gather_written_adders()
        adders.map_sums()
        if self._effort.ripples:
            adders.map_carry_chains()

    def _edit(self, *changes: Callable[[Netlist], None]) -> None:
        path = self._folder / "edit.json"
        self._run("json -o", str(path), "*")
        design = json.loads(path.read_text(encoding="utf-8"))
        for name, module in design["modules"].items():
            netlist = Netlist(module)
            for change in changes:
                change(netlist)
            self._run("delete", name)
        path.write_text(json.dumps(design, ensure_ascii=False), encoding="utf-8")
        self._run("read_json", str(path))
        path.unlink()


if __name__ == "__main__":
    _Recipe(Path(sys.argv[1]), sys.argv[2]).synthesise()
