"""The pinned tools: what each is installed from, and the shell lines that start it."""

import os
import platform
import re
import shlex
import sys
import sysconfig
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from fftforge.errors import ToolError
from fftforge.flow.tools.cache import cache_dir, cached_folder, digest, is_cached, tell
from fftforge.flow.tools.fetch import Wheel, unpack_wheel
from fftforge.flow.tools.packages import Package, install_conda, read_lock, unpack_deb

__all__ = ["PINNED", "Group", "Pinned", "run"]

_RUNNERS = Path(__file__).resolve().with_name("runners")
_OPENROAD_GLIBC = (2, 38)


@dataclass(frozen=True)
class Group:
    """Packages that are installed together, into one cache folder named after their hashes."""

    name: str
    conda: bool = True
    deb: Package | None = None
    wheel: Wheel | None = None
    glibc: tuple[int, int] = (2, 28)
    finish: Callable[[Path], None] | None = None

    @property
    def installed(self) -> bool:
        return is_cached(self._folder_name)

    def obstacle(self) -> str | None:
        """Why this machine cannot run the group, if it cannot."""
        if (sys.platform, platform.machine()) != ("linux", "x86_64"):
            return f"the pinned build is for x86-64 Linux, and this is {platform.machine()} {sys.platform}"
        if _glibc() < self.glibc:
            return "the pinned build needs glibc {}.{} or newer".format(*self.glibc)
        # Packages have their path written unquoted into their own shell scripts and makefiles.
        if self.conda and (odd := re.search(r"[^\w/.@+-]", str(cache_dir()))):
            return f"the cache's path may not contain {odd[0]!r}; choose another with FFTFORGE_CACHE"
        return None

    def folder(self) -> Path:
        """Where the group is installed; the first call installs it."""
        if obstacle := self.obstacle():
            raise ToolError(
                f"cannot install {self.name}: {obstacle}. FFTFORGE_TOOLS=auto takes one of your own on PATH."
            )
        return cached_folder(self._folder_name, self._install)

    @property
    def _packages(self) -> tuple[Package, ...]:
        return read_lock(self.name) if self.conda else ()

    @property
    def _folder_name(self) -> str:
        hashes = (each.sha256 for each in (*self._packages, self.deb, self.wheel) if each)
        return f"tools/{self.name}-{digest(*hashes)}"

    def _install(self, folder: Path) -> None:
        tell(f"Installing {self.name} into {folder}")
        started = time.monotonic()
        if self.conda:
            install_conda(self._packages, folder)
        if self.deb:
            unpack_deb(self.deb, folder)
        if self.wheel:
            unpack_wheel(self.wheel, folder)
        if self.finish:
            self.finish(folder)
        tell(f"Installed {self.name} in {time.monotonic() - started:.0f} s")


@dataclass(frozen=True)
class Pinned:
    """A program of a group. `launch` turns the group's folder into the body of a shell script."""

    version: str
    group: Group
    launch: Callable[[Path], str]


def run(*words: str | Path, **variables: str | Path) -> str:
    """A shell line that becomes this command, with these variables set, and passes its arguments on."""
    settings = "".join(f"{name}={shlex.quote(str(value))} " for name, value in variables.items())
    return f'{settings}exec {shlex.join(map(str, words))} "$@"'


def _glibc() -> tuple[int, ...]:
    name, version = platform.libc_ver()
    return tuple(map(int, version.split(".")[:2])) if name == "glibc" else (0,)


def _from_bin(name: str) -> Callable[[Path], str]:
    # The group's own helpers come first: Verilator's Perl, make and C++ compiler, Magic's Tcl, Yosys's ABC.
    return lambda folder: (
        f'export PATH={shlex.quote(str(folder / "bin"))}:"$PATH"\n{run(folder / "bin" / name)}'
    )


def _verilator(folder: Path) -> str:
    # Its run-time library takes longer to compile than a small core, and is the same every time.
    store = shlex.quote(str(cache_dir() / "ccache"))
    settings = f"export OBJCACHE=ccache CCACHE_DIR={store} CCACHE_NOHASHDIR=1 CCACHE_MAXSIZE=1G"
    return f"{settings}\n{_from_bin('verilator')(folder)}"


def _yosys(folder: Path) -> str:
    # conda-forge builds Yosys without Python, so scripts (-y) go to the pyosys module.
    scripted = run(sys.executable, "-P", "-u", _RUNNERS / "yosys_script.py")
    return f'if [ "$1" = -y ]; then {scripted}; fi\n{_from_bin("yosys")(folder)}'


def _openroad(role: str) -> Callable[[Path], str]:
    def launch(folder: Path) -> str:
        loader: list[str | Path] = []
        if _glibc() < _OPENROAD_GLIBC:
            newer = _GLIBC.folder() / "x86_64-conda-linux-gnu/sysroot/lib64"
            system = ["/usr/lib/x86_64-linux-gnu", "/lib/x86_64-linux-gnu", "/usr/lib64", "/usr/lib"]
            search = os.pathsep.join([str(newer), sysconfig.get_config_var("LIBDIR"), *system])
            loader = [newer / "ld-linux-x86-64.so.2", "--library-path", search]
        return run(*loader, sys.executable, "-P", "-u", _RUNNERS / "openroad_wheel.py", folder, role)

    return launch


def _finish_netgen(folder: Path) -> None:
    start = folder / "usr/lib/netgen/tcl/netgen.tcl"
    script = start.read_text()
    start.write_text(script.replace("\nload /usr/lib/netgen/tcl/", "\nload [file dirname [info script]]/"))


def _netgen(folder: Path) -> str:
    start = folder / "usr/lib/netgen/tcl/netgen.tcl"
    return run(folder / "bin/tclsh", start, LD_LIBRARY_PATH=folder / "lib")


def _finish_klayout(folder: Path) -> None:
    (folder / "usr/lib/klayout/libruby-3.1.so.3.1").symlink_to("../../../lib/libruby.so.3.1")


def _klayout(folder: Path) -> str:
    home = folder / "usr/lib/klayout"
    return "unset PYTHONPATH\n" + run(
        home / "klayout",
        LD_LIBRARY_PATH=f"{home}:{folder / 'lib'}",
        QT_PLUGIN_PATH=folder / "plugins",
        KLAYOUT_PYTHONHOME=folder,
    )


_GLIBC = Group("glibc")
_ICARUS = Group("iverilog")
_OPENROAD = Group(
    "openroad",
    conda=False,
    wheel=Wheel(
        "openroad",
        "0.0.1",
        "4f6b8f946720b29e456828880bdacf065f1d543be6e42123159f03e25913acf6",
        platform="manylinux_2_38_x86_64",
    ),
)
_NETGEN = Group(
    "netgen",
    deb=Package(
        "pool/main/n/netgen-lvs/netgen-lvs_1.5.133-1.2_amd64.deb",
        "8aace67049d3b49b9d7f45583a7c93e35aed000da1c2118b37c61c2cb2021deb",
    ),
    glibc=(2, 34),
    finish=_finish_netgen,
)
_KLAYOUT = Group(
    "klayout",
    deb=Package(
        "pool/main/k/klayout/klayout_0.28.5-2_amd64.deb",
        "7f95f6a963fa34f11d93e7f409609c9b49e2b94727fa147d6293fa63d1bdcb8f",
    ),
    glibc=(2, 35),
    finish=_finish_klayout,
)

PINNED = {
    "iverilog": Pinned("13.0", _ICARUS, _from_bin("iverilog")),
    "vvp": Pinned("13.0", _ICARUS, _from_bin("vvp")),
    "verilator": Pinned("5.052", Group("verilator"), _verilator),
    "yosys": Pinned("0.69 (pyosys 0.70)", Group("yosys"), _yosys),
    "openroad": Pinned("2025-09 (PyPI openroad 0.0.1)", _OPENROAD, _openroad("openroad")),
    "sta": Pinned("2025-09 (PyPI openroad 0.0.1)", _OPENROAD, _openroad("sta")),
    "magic": Pinned("8.3.486", Group("magic"), _from_bin("magic")),
    "netgen": Pinned("1.5.133", _NETGEN, _netgen),
    "klayout": Pinned("0.28.5", _KLAYOUT, _klayout),
    "ngspice": Pinned("41", Group("ngspice"), _from_bin("ngspice")),
}
