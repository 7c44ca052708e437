"""python -m fftforge.flow.router.run FOLDER TOP_METAL TECHNOLOGY_LEF LEF...

Reads design.txt in FOLDER, and the wires of any earlier.def, and writes routes.txt.
If it cannot, it prints the cause and exits with 1.
"""

import signal
import subprocess
import sys
from pathlib import Path

from fftforge.errors import ToolError
from fftforge.flow.netlist.routed import read_routed
from fftforge.flow.router.design import read_design
from fftforge.flow.router.problem import pack
from fftforge.flow.router.rules import METALS, Unsuitable, antenna_areas, read_rules
from fftforge.flow.tools.compiler import compiled
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["OPTIONS", "route"]

_ENGINE = Path(__file__).with_name("engine")
_NO_PATH, _OUT_OF_MEMORY, _TOO_CROWDED = 2, 3, 4
_RULES = TECHNOLOGY.rules
# The engine is compiled with the rules that no LEF gives, and with its exit statuses.
OPTIONS = (
    "-std=gnu11",
    f"-DWIDE_METAL={_RULES.wide_metal}",
    f"-DLEAST_HOLE_AREA={_RULES.least_hole_area}",
    f"-DHOLE_REACH={_RULES.longest_small_hole}",
    f"-DLEAST_DIODE_AREA={_RULES.least_diode_area}",
    f"-DNO_PATH={_NO_PATH}",
    f"-DOUT_OF_MEMORY={_OUT_OF_MEMORY}",
    f"-DTOO_CROWDED={_TOO_CROWDED}",
)


def route(folder: Path, top_metal: str, technology_lef: Path, lefs: list[Path]) -> None:
    rules = read_rules(technology_lef.read_text(encoding="utf-8"))
    texts = (lef.read_text(encoding="utf-8") for lef in lefs)
    areas = {pin: area for text in texts for pin, area in antenna_areas(text, _RULES.antenna_ratio).items()}
    with (folder / "design.txt").open(encoding="utf-8") as lines:
        design = read_design(lines)
    if (folder / "earlier.def").exists():
        earlier = read_routed(folder / "earlier.def").nets
        for net in design.nets:
            net.earlier = list(earlier[net.name].pieces())
    metals = METALS.index(top_metal) + 1 if top_metal in METALS else len(METALS)
    (folder / "problem.bin").write_bytes(pack(design, rules, areas, metals))
    del design
    engine = compiled("router", sorted(_ENGINE.glob("*.[ch]")), *OPTIONS, "-flto")
    status = subprocess.run([engine, "problem.bin", "routes.txt"], cwd=folder).returncode
    if status == _NO_PATH:
        raise Unsuitable("no path reaches every pin of a net")
    if status == _TOO_CROWDED:
        raise ToolError("the wires do not fit: they need more tracks than there are. They need a larger die")
    if status == _OUT_OF_MEMORY:
        raise MemoryError
    if status:
        cause = f"was stopped by {signal.Signals(-status).name}" if status < 0 else f"ended with {status}"
        raise ToolError(f"the grid router {cause}")


if __name__ == "__main__":
    try:
        route(Path(sys.argv[1]), sys.argv[2], Path(sys.argv[3]), list(map(Path, sys.argv[4:])))
    except Unsuitable as reason:
        sys.exit(f"Error: the grid router cannot take this design: {reason}. --set router=openroad may")
    except MemoryError:
        sys.exit("Error: the grid router ran out of memory")
    except ToolError as error:
        sys.exit(f"Error: {error}")
