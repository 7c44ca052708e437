"""Stands in for `yosys -y SCRIPT [FLAGS] -- ARGUMENTS`, by running SCRIPT where pyosys can be imported."""

import runpy
import sys
from pathlib import Path

if __name__ == "__main__":
    _, _, script, *rest = sys.argv
    sys.argv = [script, *(rest[rest.index("--") + 1 :] if "--" in rest else [])]
    sys.path.insert(0, str(Path(script).parent))
    runpy.run_path(script, run_name="__main__")
