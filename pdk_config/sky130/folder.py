"""A sky130A folder in the layout that LibreLane reads, and where things are in it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from fftforge.errors import InputError
from fftforge.pdk_config.sky130.technology import LIBRARY, VARIANT

__all__ = ["Pdk", "liberty_path", "rules_path"]


def liberty_path(root: Path, corner: str) -> Path:
    """Where a PDK keeps the Liberty for a corner such as `nom_tt_025C_1v80`."""
    return root / VARIANT / "libs.ref" / LIBRARY / "lib" / f"{LIBRARY}__{corner.partition('_')[2]}.lib"


def rules_path(root: Path, corner: str) -> Path:
    return root / VARIANT / f"libs.tech/librelane/rules.openrcx.{VARIANT}.{corner.partition('_')[0]}"


@dataclass(frozen=True)
class Pdk:
    """A PDK that is ready to use.

    `root` holds `sky130A` and is LibreLane's `--pdk-root`. Its data's `source` is `PDK_ROOT`, `ciel` or
    `kit`. `timing_library` says whose delays and wire models these are. `corners` have LibreLane's names,
    the typical one first. `fingerprint` changes whenever the files do.
    """

    root: Path
    source: str
    timing_library: str
    corners: tuple[str, ...]
    fingerprint: str
    _simulation_models: Callable[[], Path] = field(repr=False, compare=False)

    @property
    def typical(self) -> str:
        return self.corners[0]

    @property
    def layer_properties(self) -> Path:
        """KLayout's layer names and colours (.lyp)."""
        return self.root / VARIANT / "libs.tech/klayout/tech" / f"{VARIANT}.lyp"

    @property
    def drc_deck(self) -> Path:
        return self.root / VARIANT / "libs.tech/klayout/drc" / f"{VARIANT}_mr.drc"

    @property
    def technology_lef(self) -> Path:
        return self.root / VARIANT / "libs.ref" / LIBRARY / "techlef" / f"{LIBRARY}__nom.tlef"

    @property
    def cell_lefs(self) -> list[Path]:
        return sorted((self.root / VARIANT / "libs.ref" / LIBRARY / "lef").glob("*.lef"))

    def liberty(self, corner: str | None = None) -> Path:
        """The cells' timing at one of `corners`, by default the typical one."""
        if corner is not None and corner not in self.corners:
            raise InputError(f"unknown corner {corner!r}; this PDK has {', '.join(self.corners)}")
        return liberty_path(self.root, corner or self.typical)

    def extraction_rules(self, corner: str) -> Path:
        return rules_path(self.root, corner)

    def verilog_models(self, *, timed: bool = False) -> list[Path]:
        """Files that simulate a netlist without power pins, with no macro to define.

        Untimed, a flip-flop takes 10 ps and all else no time. Timed, the cells have `specify`
        paths for an SDF file to fill in (`iverilog -gspecify`), and no timing checks.
        """
        folder = self._simulation_models()
        return [folder / "primitives.v", folder / ("timed.v" if timed else "functional.v")]
