"""The PDK: always our own kit, around the data of `PDK_ROOT`, ciel, a folder or our characterisation."""

import inspect
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from fftforge.errors import InputError
from fftforge.flow.tools import Wheel, cached_folder, ciel_pdk, digest, unpack_wheel
from fftforge.flow.tools.cache import is_cached, tell
from fftforge.pdk_config import TECHNOLOGY, Pdk, ProcessData, kit, sources, views

__all__ = ["Route", "choose_route", "find_pdk", "kit_pdk", "packages"]

_WHEELS = [Wheel(*package) for package in kit.PACKAGES]


@dataclass(frozen=True)
class Route:
    """Where the PDK's data will come from and why. `fetch` does whatever is left to do."""

    source: str
    reason: str
    timing_library: str
    installed: bool
    fetch: Callable[[], Pdk]


def find_pdk() -> Pdk:
    """The PDK to use, fetched or assembled now if this is the first time."""
    return choose_route().fetch()


def choose_route() -> Route:
    """Decide where the PDK's data comes from, installing nothing."""
    wanted = os.environ.get("FFTFORGE_PDK") or "auto"
    if wanted not in ("auto", "ciel", "kit"):
        raise InputError(f"FFTFORGE_PDK must be auto, ciel or kit, not {wanted!r}")
    if wanted == "kit":
        return _kit_route("FFTFORGE_PDK is kit")
    if wanted == "ciel":
        return _ciel_route("FFTFORGE_PDK is ciel")
    if root := os.environ.get("PDK_ROOT"):
        return _route("PDK_ROOT", f"PDK_ROOT is {root}", _in_pdk_root(Path(root).expanduser().resolve()))
    if os.environ.get("FFTFORGE_PDK_DATA"):
        return _kit_route("FFTFORGE_PDK_DATA is set")
    if ciel_pdk.installed_data():
        return _ciel_route("ciel has fetched it before")
    if obstacle := ciel_pdk.obstacle():
        return _kit_route(f"{obstacle}; FFTFORGE_PDK=ciel tries again")
    return _ciel_route("ciel's releases can be reached")


def packages() -> Path:
    """The foundry's cells, transistor models and rule decks, unpacked from their wheels."""

    def unpack(folder: Path) -> None:
        for wheel in _WHEELS:
            unpack_wheel(wheel, folder, kit.is_needed)

    name = digest(inspect.getsource(kit.is_needed), *kit.COPIES, *(wheel.sha256 for wheel in _WHEELS))
    return cached_folder(f"pdk/packages-{name}", unpack)


def kit_pdk(data: ProcessData, source: str = "kit") -> Pdk:
    """The kit around this data, whatever the environment asks for."""
    return _route(source, "", data).fetch()


def _route(source: str, reason: str, data: ProcessData) -> Route:
    try:
        fingerprint = digest(*map(Path.read_bytes, (*kit.recipe(), *data.files)))
    except OSError as error:
        raise InputError(f"cannot read the PDK's {error.filename}: {error.strerror}") from None

    def assemble(folder: Path) -> None:
        tell(f"Assembling the {TECHNOLOGY.name} kit in {folder}")
        kit.assemble(packages(), data, folder)

    def fetch() -> Pdk:
        root = cached_folder(f"pdk/kit-{fingerprint}", assemble)
        return Pdk(root, source, data.description, sources.CORNERS, fingerprint, _simulation_models)

    return Route(source, reason, data.description, is_cached(f"pdk/kit-{fingerprint}"), fetch)


def _kit_route(reason: str) -> Route:
    folder = os.environ.get("FFTFORGE_PDK_DATA")
    data = sources.from_folder(Path(folder).expanduser()) if folder else sources.characterised()
    return _route("kit", reason, data)


def _ciel_route(reason: str) -> Route:
    if data := ciel_pdk.installed_data():
        return _route("ciel", reason, data)
    return Route("ciel", reason, sources.FOUNDRY, False, lambda: kit_pdk(ciel_pdk.fetch(), "ciel"))


def _in_pdk_root(root: Path) -> ProcessData:
    if not (root / TECHNOLOGY.variant).is_dir():
        # ciel takes PDK_ROOT as its home, and links the PDK there only when asked to enable a version.
        if fetched := ciel_pdk.fetched_in(root):
            return fetched
        raise InputError(
            f"PDK_ROOT is {root}, which has no {TECHNOLOGY.variant}. Unset it to have one fetched."
        )
    data = sources.from_whole_pdk(root)
    if data.missing:
        raise InputError(f"the PDK in PDK_ROOT lacks {data.missing[0]}. Unset PDK_ROOT to have one fetched.")
    return data


def _simulation_models() -> Path:
    name = digest(*map(Path.read_bytes, kit.recipe()))
    return cached_folder(
        f"pdk/models-{name}",
        lambda folder: views.write_simulation_models(packages() / kit.CELL_LIBRARY, folder),
    )
