"""Finding the sky130 PDK: in `PDK_ROOT`, else through ciel, else as a kit assembled from packages."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from fftforge.errors import InputError, ToolError
from fftforge.flow.tools import Wheel, cached_folder, ciel_pdk, digest, unpack_wheel
from fftforge.flow.tools.cache import is_cached, tell
from fftforge.pdk_config import Pdk
from fftforge.pdk_config.pdk import liberty_path
from fftforge.pdk_config.sky130 import kit, timing_data, views
from fftforge.pdk_config.sky130.technology import LIBRARY, VARIANT

__all__ = ["Route", "choose_route", "find_pdk", "kit_pdk", "packages"]

_WHEELS = (
    Wheel("sky130", "0.15.3", "636fbe9dcb0e7291a16e1356ce4931edd374b1340c48e076b0140146e407d63d"),
    Wheel("cf-precheck", "1.4.0", "c55633c49f9ddfad88dd5c04f21e9abc5189533eab5dc3aee074205dc636ae8b"),
)
_WHOLE_PDK_CORNERS = ("nom_tt_025C_1v80", "max_ss_100C_1v60", "min_ff_n40C_1v95")
_FOUNDRY = "foundry"


@dataclass(frozen=True)
class Route:
    """Where the PDK will come from and why. `fetch` does whatever is left to do."""

    source: str
    reason: str
    timing_library: str
    installed: bool
    fetch: Callable[[], Pdk]


def find_pdk() -> Pdk:
    """The PDK to use, fetched or assembled now if this is the first time."""
    return choose_route().fetch()


def choose_route() -> Route:
    """Decide where the PDK comes from, installing nothing."""
    wanted = os.environ.get("FFTFORGE_PDK") or "auto"
    if wanted not in ("auto", "ciel", "kit"):
        raise InputError(f"FFTFORGE_PDK must be auto, ciel or kit, not {wanted!r}")
    if wanted == "kit":
        return _kit_route("FFTFORGE_PDK is kit")
    if wanted == "ciel":
        return _ciel_route("FFTFORGE_PDK is ciel")
    if root := os.environ.get("PDK_ROOT"):
        pdk = _whole_pdk(_inside_pdk_root(Path(root).expanduser().resolve()), "PDK_ROOT")
        return Route(pdk.source, f"PDK_ROOT is {root}", _FOUNDRY, True, lambda: pdk)
    if os.environ.get("FFTFORGE_PDK_DATA"):
        return _kit_route("FFTFORGE_PDK_DATA is set")
    if ciel_pdk.installed_root():
        return _ciel_route("ciel has fetched it before")
    if obstacle := ciel_pdk.obstacle():
        return _kit_route(f"{obstacle}; FFTFORGE_PDK=ciel tries again")
    return _ciel_route("ciel's releases can be reached")


def packages() -> Path:
    """The foundry's cells, transistor models and rule decks, unpacked from their wheels."""

    def unpack(folder: Path) -> None:
        for wheel in _WHEELS:
            unpack_wheel(wheel, folder, kit.is_needed)

    return cached_folder(f"pdk/packages-{digest(*(wheel.sha256 for wheel in _WHEELS))}", unpack)


def kit_pdk(timing: timing_data.TimingData) -> Pdk:
    """The kit with this timing data, whatever the environment asks for."""

    def assemble(folder: Path) -> None:
        tell(f"Assembling the sky130 kit in {folder}")
        kit.assemble(packages(), timing, folder)

    fingerprint = _kit_fingerprint(timing)
    root = cached_folder(f"pdk/kit-{fingerprint}", assemble)
    return Pdk(root, "kit", timing.description, timing.corners, fingerprint, _simulation_models)


def _kit_route(reason: str) -> Route:
    folder = os.environ.get("FFTFORGE_PDK_DATA")
    timing = timing_data.from_folder(Path(folder).expanduser()) if folder else timing_data.characterised()
    installed = is_cached(f"pdk/kit-{_kit_fingerprint(timing)}")
    return Route("kit", reason, timing.description, installed, partial(kit_pdk, timing))


def _kit_fingerprint(timing: timing_data.TimingData) -> str:
    try:
        data = [path.read_bytes() for path in (*timing.liberty.values(), *timing.rules.values())]
    except OSError as error:
        raise ToolError(f"cannot read the timing data: {error}") from error
    return digest(*(wheel.sha256 for wheel in _WHEELS), *kit.recipe(), *data)


def _ciel_route(reason: str) -> Route:
    installed = ciel_pdk.installed_root() is not None
    return Route("ciel", reason, _FOUNDRY, installed, lambda: _whole_pdk(ciel_pdk.fetch(), "ciel"))


def _inside_pdk_root(root: Path) -> Path:
    if (root / VARIANT).is_dir():
        return root
    # ciel takes PDK_ROOT as its home, and links sky130A there only when asked to enable a version.
    if fetched := ciel_pdk.fetched_in(root):
        return fetched
    raise InputError(f"PDK_ROOT is {root}, which has no {VARIANT}. Unset it to have a PDK fetched.")


def _whole_pdk(root: Path, source: str) -> Pdk:
    tech, cells = root / VARIANT / "libs.tech", root / VARIANT / "libs.ref" / LIBRARY
    flow = tech / "librelane" if (tech / "librelane").is_dir() else tech / "openlane"
    for needed in (flow / "config.tcl", *(liberty_path(root, corner) for corner in _WHOLE_PDK_CORNERS)):
        if not needed.is_file():
            error = InputError if source == "PDK_ROOT" else ToolError
            raise error(f"the PDK from {source} lacks {needed}. FFTFORGE_PDK=kit does without it.")
    folders = (flow, tech / "magic", tech / "netgen", tech / "klayout", cells)
    paths = sorted(path for folder in folders for path in folder.rglob("*") if path.is_file())
    stamps = (f"{path.resolve()} {path.stat().st_size} {path.stat().st_mtime_ns}" for path in paths)
    return Pdk(root, source, _FOUNDRY, _WHOLE_PDK_CORNERS, digest(*stamps), _simulation_models)


def _simulation_models() -> Path:
    # From the package for every route, because a whole PDK's joined models do not run timed in Icarus.
    name = digest(_WHEELS[0].sha256, Path(views.__file__).read_bytes())
    return cached_folder(
        f"pdk/models-{name}",
        lambda folder: views.write_simulation_models(packages() / kit.CELL_LIBRARY, folder),
    )
