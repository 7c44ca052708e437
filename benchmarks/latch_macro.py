"""Hardens one latch macro, and gives its area per bit: `latch_macro.py ram|ring WORDS WIDTH`."""

import sys

from fftforge.flow.harden.latch_macros import bank_run
from fftforge.flow.harden.run import harden
from fftforge.flow.harden.summary import summary
from fftforge.flow.tools.pdk import find_pdk
from fftforge.hdl.block_sizes import BlockSizes
from fftforge.hdl.emit.conversion import Module, convert
from fftforge.hdl.emit.single_memory import SingleMemory
from fftforge.hdl.memory.latches.ring_bank import RingBank, ring_instance
from fftforge.hdl.memory.ports import LinePorts
from fftforge.hdl.signals import bit

CLOCK_MHZ = 40


def ram(words: int, width: int) -> Module:
    return SingleMemory("ram", words, width, "latches", block_sizes=BlockSizes(1)).module()


def ring(words: int, width: int) -> Module:
    clk, line = bit(), LinePorts.of(words, width)
    ports = {"clk": clk} | line.inputs() | line.outputs()
    return convert(lambda: ring_instance(clk, line, RingBank(words, width)), "ring", ports, "A delay line")


def main() -> None:
    kind, words, width = sys.argv[1:]
    (bank,) = {"ram": ram, "ring": ring}[kind](int(words), int(width)).blocks()
    block = bank_run(bank, CLOCK_MHZ, find_pdk().fingerprint)
    record = harden(block.design, block.runs)
    print(summary(record), *record.warnings, *record.failures, sep="\n")
    if not (record.passed and (area := record.metrics["die_area_um2"])):
        sys.exit(1)
    print(f"{area / (int(words) * int(width)):.1f} um2 per bit")


if __name__ == "__main__":
    main()
