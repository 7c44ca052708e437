"""Running a peripheral's example firmware on picorv32, against its Verilog or a netlist."""

from collections.abc import Mapping
from pathlib import Path

from fftforge.flow import tools
from fftforge.flow.handoff.software import rendered, software_files, software_names
from fftforge.flow.tools import Wheel
from fftforge.hdl.core import Core
from fftforge.hdl.top import port_list
from fftforge.processes import Killed, run_tool

__all__ = ["BENCH", "firmware_failures", "write_firmware_bench"]

BENCH = "firmware_tb"
# Zig's own wheel is the smallest pinned C compiler for RISC-V.
_ZIG = Wheel("ziglang", "0.14.1", "6eb9d4d759b292c83810dbee2e9e8e3fbfbf01d864e6e9811bae711fd74e1c2f")
_CPU = Wheel(
    "pythondata-cpu-picorv32",
    "1.0.post218",
    "c6d3e405a50c54f86a436a49cc24ea2f0c00d9cc07c96e7ee12e65736d75eabd",
)
_WANTED = ("ziglang/zig", "ziglang/lib/include/stdint.h", "pythondata_cpu_picorv32/verilog/picorv32.v")
_STACK_BYTES, _CYCLES_PER_LANE = 4096, 2000


def _install(folder: Path) -> None:
    for wheel in (_ZIG, _CPU):
        tools.unpack_wheel(wheel, folder, _WANTED.__contains__)
    (folder / _WANTED[0]).chmod(0o755)


def write_firmware_bench(
    core: Core, folder: Path, clock_mhz: float, idle_inputs: Mapping[str, int] | None = None
) -> list[Path]:
    """Compiles the firmware into `folder`, and gives the Verilog of the system around the core."""
    kit = tools.cached_folder(f"tools/riscv-{tools.digest(_ZIG.sha256, _CPU.sha256)}", _install)
    zig, header, cpu = (kit / name for name in _WANTED)
    names = software_names(core.spec)
    for kind, text in software_files(core).items():
        (folder / names[kind]).write_text(text)
    (folder / "start.c").write_text(rendered("start.c", core))
    (folder / "memory.ld").write_text(rendered("memory.ld", core, stack_bytes=_STACK_BYTES))
    sources = ["start.c", names["driver"], names["firmware"]]
    target = ["--target=riscv32", "-march=rv32im", "-mabi=ilp32", "-ffreestanding", f"-I{header.parent}"]
    run_tool([zig, "clang", *target, "-O2", "-Wall", "-Wextra", "-Werror", "-c", *sources], folder)
    objects = [Path(source).with_suffix(".o") for source in sources]
    run_tool([zig, "ld.lld", "-T", "memory.ld", "--oformat=binary", "-o", "firmware.bin", *objects], folder)
    image = (folder / "firmware.bin").read_bytes()
    words = [int.from_bytes(image[at : at + 4], "little") for at in range(0, len(image), 4)]
    (folder / "firmware.hex").write_text("".join(f"{word:08x}\n" for word in words))
    modes = (core.modes()[0], core.modes()[-1])
    lanes = sum(core.input_layout(mode).size + core.output_layout(mode).size for mode in modes)
    idle = {port.name: 0 for port in port_list(core) if port.role == "test" and port.direction == "input"}
    bench = rendered(
        "firmware.v",
        core,
        bench=BENCH,
        period=1000 / clock_mhz,
        words=len(words),
        most_cycles=_CYCLES_PER_LANE * lanes + 2 * sum(map(core.cycle_limit, modes)),
        idle=idle | dict(idle_inputs or {}),
    )
    (folder / "firmware.v").write_text(bench)
    return [folder / "firmware.v", cpu]


def firmware_failures(output: str) -> list[str]:
    """From what the bench printed."""
    verdicts = [line for line in output.splitlines() if line.startswith(("PASS", "FAIL"))]
    if not verdicts:
        raise Killed("vvp")  # It takes SIGTERM for $finish.
    return [line.removeprefix("FAIL ") for line in verdicts if line.startswith("FAIL")]
