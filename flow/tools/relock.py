"""Rewrite the files in locks/ from conda-forge: `python -m fftforge.flow.tools.relock [GROUP...]`."""

import asyncio
import sys
from pathlib import Path

import rattler

from fftforge.files import write_text
from fftforge.flow.tools.packages import conda_channel

_REQUESTS = {
    "iverilog": ["iverilog=13"],
    "verilator": ["verilator=5.052", "ccache=4"],
    "yosys": ["yosys=0.69"],
    "magic": ["magic=8.3.486"],
    "ngspice": ["ngspice-exe=41"],
    "glibc": ["sysroot_linux-64=2.39"],
    # What the Debian builds of these two link to. Debian drops a library's file at each of its updates,
    # so a pinned one would soon vanish, whereas conda-forge keeps them all.
    "netgen": ["tk=8.6"],
    "klayout": ["qt-main=5.15", "ruby=3.1", "python=3.11"],
}
# Dependencies that serve only features which the flow never uses: drawing schematics, databases, compiling.
_UNUSED = ("graphviz", "libclang", "libllvm", "mysql", "libpq", "gcc_", "gxx_")


async def _solve(group: str) -> str:
    system = {"__glibc": "2.39" if group == "glibc" else "2.28", "__linux": "4.18", "__unix": "0"}
    solved = await rattler.solve(
        [conda_channel()],
        _REQUESTS[group],
        platforms=["linux-64", "noarch"],
        virtual_packages=[
            rattler.GenericVirtualPackage(
                rattler.PackageName(name), rattler.Version(version), rattler.BuildString("0")
            )
            for name, version in system.items()
        ],
    )
    records = {record.name.normalized: record for record in solved}
    unused = () if group == "verilator" else _UNUSED
    needed: set[str] = set()
    pending = [request.partition("=")[0] for request in _REQUESTS[group]]
    while pending:
        name = pending.pop()
        if name in records and name not in needed and not name.startswith(unused):
            needed.add(name)
            pending += [requirement.split()[0] for requirement in records[name].depends]
    chosen = [records[name] for name in sorted(needed)]
    return "".join(f"{(each.sha256 or b'').hex()}  {each.subdir}/{each.file_name}\n" for each in chosen)


if __name__ == "__main__":
    for wanted in sys.argv[1:] or _REQUESTS:
        write_text(Path(__file__).with_name("locks") / f"{wanted}.lock", asyncio.run(_solve(wanted)))
