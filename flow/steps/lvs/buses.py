"""Giving each bit of a macro's buses a pin of its own, such as `din_3_`, in the two netlists of LVS."""

import re
from collections.abc import Collection

__all__ = ["split_in_spice", "split_in_verilog"]


def split_in_verilog(netlist: str, macros: Collection[str]) -> str:
    """OpenROAD connects a bus as a list of its nets, down to bit 0."""

    def bits(bus: re.Match[str]) -> str:
        nets = reversed(bus[2].split(","))
        return ",\n    ".join(f".{bus[1]}_{index}_({net.strip()} )" for index, net in enumerate(nets))

    instance = rf"^\s*(?:{_any_of(macros)})\s[^;]*;"
    return re.sub(
        instance, lambda found: re.sub(r"\.(\w+)\(\{([^}]*)\}\)", bits, found[0]), netlist, flags=re.M
    )


def split_in_spice(netlist: str, macros: Collection[str]) -> str:
    heading = rf"^\.subckt (?:{_any_of(macros)}) .*(?:\n\+.*)*"
    return re.sub(heading, lambda found: re.sub(r"\[(\d+)\]", r"_\1_", found[0]), netlist, flags=re.M)


def _any_of(names: Collection[str]) -> str:
    return "|".join(map(re.escape, names))
