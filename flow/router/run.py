"""python -m fftforge.flow.router.run FOLDER TOP_METAL TECHNOLOGY_LEF LEF...

Reads design.txt in FOLDER and writes routes.txt. Exits with status 1 if it cannot route the design at all.
"""

import subprocess
import sys
from pathlib import Path

from fftforge.flow.router.design import read_design
from fftforge.flow.router.problem import pack
from fftforge.flow.router.rules import METALS, Unsuitable, antenna_areas, read_rules
from fftforge.flow.tools.compiler import compiled

__all__ = ["route"]

_ENGINE = Path(__file__).with_name("engine")


def route(folder: Path, top_metal: str, technology_lef: Path, lefs: list[Path]) -> None:
    rules = read_rules(technology_lef.read_text(encoding="utf-8"))
    areas = {
        pin: area for lef in lefs for pin, area in antenna_areas(lef.read_text(encoding="utf-8")).items()
    }
    with (folder / "design.txt").open(encoding="utf-8") as lines:
        design = read_design(lines)
    metals = METALS.index(top_metal) + 1 if top_metal in METALS else len(METALS)
    (folder / "problem.bin").write_bytes(pack(design, rules, areas, metals))
    del design
    engine = compiled("router", sorted(_ENGINE.glob("*.[ch]")), "-std=gnu11", "-flto")
    if subprocess.run([engine, "problem.bin", "routes.txt"], cwd=folder).returncode:
        raise Unsuitable("its search failed")


if __name__ == "__main__":
    try:
        route(Path(sys.argv[1]), sys.argv[2], Path(sys.argv[3]), list(map(Path, sys.argv[4:])))
    except Unsuitable as reason:
        print(f"The grid router cannot take this design: {reason}.")
        sys.exit(1)
