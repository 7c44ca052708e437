"""Test coverage, and the CPU time of test generation, on netlists from `synth` with scan.

`coverage` takes each architecture's small preset and wifi64. `speed` takes about 5,000 and 30,000 cells.
"""

import sys
from pathlib import Path

from fftforge.flow.config import load_config
from fftforge.flow.dft.atpg.faults import CLASSES
from fftforge.flow.harden.run import synth

SMALL = ("mdc", "mrmdf", "banked", "multistream", "inplace", "fewbins")
# For each design: its config, the least test coverage, and the most seconds.
SUITES = {
    "coverage": [
        *((preset, 0.98, None) for preset in ("tiny8", *(f"{name}_small" for name in SMALL))),
        ("wifi64", 0.99, None),
    ],
    "speed": [("wifi64", 0.99, 60), (str(Path(__file__).with_name("sdf512.yaml")), 0.99, 600)],
}


def main(suite: str) -> int:
    columns = ["design", "cells", "test", "fault", "patterns", *CLASSES, "CPU s", "target"]
    print("|", " | ".join(columns), "|")
    missed = 0
    for source, least, longest in SUITES[suite]:
        record = synth(load_config(source, {"scan": True}), "runs/scan")
        if record.scan is None:
            sys.exit("\n".join(record.failures))
        scan = record.scan
        [seconds] = (step["cpu_seconds"] for step in record.steps if step["name"] == "scan_test")
        met = record.passed and scan["test_coverage"] >= least and seconds <= (longest or seconds)
        missed += not met
        coverages = (f"{scan[name]:.2%}" for name in ("test_coverage", "fault_coverage"))
        row = [
            record.name,
            record.metrics["cell_count"],
            *coverages,
            scan["patterns"],
            *scan["classes"].values(),
        ]
        print("|", " | ".join(map(str, [*row, seconds, "met" if met else "MISSED"])), "|", flush=True)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
