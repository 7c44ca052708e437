"""Hardens one latch macro, and gives its area per bit: `latch_macro.py WORDS WIDTH`."""

import sys

from fftforge.flow.harden.latch_macros import bank_run
from fftforge.flow.harden.run import harden
from fftforge.flow.harden.summary import summary
from fftforge.flow.tools.pdk import find_pdk
from fftforge.hdl.emit.single_memory import SingleMemory

CLOCK_MHZ = 40


def main() -> None:
    words, width = map(int, sys.argv[1:])
    (bank,) = SingleMemory("ram", words, width, "latches", latch_macro_bits=1).module().blocks()
    block = bank_run(bank, CLOCK_MHZ, find_pdk().fingerprint)
    record = harden(block.design, block.runs)
    print(summary(record), *record.warnings, *record.failures, sep="\n")
    if not (record.passed and (area := record.metrics["die_area_um2"])):
        sys.exit(1)
    print(f"{area / block.bits:.1f} um2 per bit")


if __name__ == "__main__":
    main()
