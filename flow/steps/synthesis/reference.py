"""python -m fftforge.flow.steps.synthesis.reference WORDS TOP OUTPUT: plain gates to compare with.

Only the adder trees are built as synthesis builds them, and each is proved to give its sum. Yosys's stock
mapping does the rest. A JSON file `.sums` beside OUTPUT says how many sums there are, and which are wrong.
"""

import json
import sys
from pathlib import Path

from pyosys import libyosys

from fftforge.flow.proof.sums import wrong_sums
from fftforge.flow.steps.synthesis.adders import FULL_ADDER, Adders
from fftforge.flow.steps.synthesis.yosys_json import Netlist
from fftforge.pdk_config import TECHNOLOGY

_ADDER = TECHNOLOGY.cells.full_adder
_STOCK_PINS = dict(zip((*_ADDER.inputs, *_ADDER.outputs), "ABCYX", strict=True))
# Modules that synthesis kept apart are joined last, or their like registers would merge here alone.
_PASSES = "techmap; opt -fast; flatten; delete t:$print t:$assert t:$scopeinfo; dffunmap; opt_clean"


def _main(words: str, top: str, output: str) -> None:
    design, count = json.loads(Path(words).read_bytes()), 0
    wrong: list[str] = []
    for module in design["modules"].values():
        sums = [cell for cell in module["cells"].values() if cell["type"] == "$macc_v2"]
        own = set(module["cells"])
        Adders(Netlist(module)).map_sums()
        added = [cell for name, cell in module["cells"].items() if name not in own]
        count, wrong = count + len(sums), wrong + wrong_sums(sums, added, module["netnames"])
        for cell in (each for each in added if each["type"] == FULL_ADDER):
            pins = {_STOCK_PINS[pin]: bits for pin, bits in cell["connections"].items()}
            cell |= {"type": "$fa", "parameters": {"WIDTH": 1}, "connections": pins}
    Path(output).write_text(json.dumps(design, ensure_ascii=False), encoding="utf-8")
    gates = libyosys.Design()
    passes = [text.split() for text in _PASSES.split(";")]
    for command in (["read_json", output], ["hierarchy", "-top", top], *passes, ["write_json", output]):
        libyosys.Pass.call(gates, command)
    Path(output).with_suffix(".sums").write_text(json.dumps({"count": count, "wrong": wrong}))


if __name__ == "__main__":
    _main(*sys.argv[1:])
