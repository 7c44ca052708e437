"""From config keys to a checked Spec, and from a Spec to its architecture's core."""

import difflib
from collections.abc import Iterable, Mapping
from importlib import import_module
from typing import Any

from fftforge.errors import InputError
from fftforge.hdl.core import Core
from fftforge.hdl.keys import Key
from fftforge.hdl.spec import ARCHITECTURES, KEYS, Spec

__all__ = ["architecture_keys", "core_class", "make_core", "make_spec"]


def core_class(architecture: str) -> type[Core]:
    found: type[Core] = import_module(f"fftforge.hdl.{architecture}.core").CORE
    return found


def make_core(spec: Spec) -> Core:
    return core_class(spec.architecture)(spec)


def architecture_keys() -> dict[str, tuple[Key, ...]]:
    """The keys that each architecture adds to the common ones."""
    return {architecture: core_class(architecture).keys for architecture in ARCHITECTURES}


def make_spec(values: Mapping[str, Any], other_keys: Iterable[str] = ()) -> Spec:
    """Check `values` and fill in the defaults, or raise an InputError that starts with the key at fault.

    `other_keys` names keys that the caller handles; they serve only to suggest a spelling.
    """
    owners: dict[str, list[str]] = {}
    for architecture, own_keys in architecture_keys().items():
        for key in own_keys:
            owners.setdefault(key.name, []).append(architecture)
    known = [*(key.name for key in KEYS), *owners, *other_keys]
    for name in values:
        if name not in known:
            close = difflib.get_close_matches(name, known, n=1)
            hint = f"Did you mean {close[0]}? " if close else ""
            raise InputError(f"{name}: unknown key. {hint}The keys are: {', '.join(known)}")

    common = {key.name: key.parse(values.get(key.name)) for key in KEYS}
    for key in KEYS:
        if key.name in ("architecture", "size") and common[key.name] is None:
            raise InputError(f"{key.name}: missing; it must be {key.kind.allowed}")
    architecture = common["architecture"]
    for name, value in values.items():
        if name in owners and architecture not in owners[name] and value is not None:
            raise InputError(f"{name}: is a key of {', '.join(owners[name])}, not of {architecture}")

    chosen = core_class(architecture)
    common["min_size"] = common["min_size"] or common["size"]
    common["streams"] = common["streams"] or chosen.default_streams
    if common["min_size"] > common["size"]:
        raise InputError(f"min_size: must be at most size ({common['size']}), not {common['min_size']}")
    spec = Spec(**common, options={key.name: key.parse(values.get(key.name)) for key in chosen.keys})
    chosen(spec)  # The architecture refuses what it cannot build.
    return spec
