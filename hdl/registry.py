"""From config keys to a checked Spec, and from a Spec to its architecture's core."""

import difflib
from collections.abc import Iterable, Mapping
from importlib import import_module
from typing import Any

from fftforge.errors import InputError
from fftforge.hdl.core import Core
from fftforge.hdl.framing.core import framed
from fftforge.hdl.keys import Key
from fftforge.hdl.spec import ARCHITECTURES, KEYS, MAX_SIZE, SIZE, Spec

__all__ = ["architecture_keys", "check_size", "core_class", "make_core", "make_spec"]

_NEEDED_INTERFACES = {"tinytapeout": "bytes", "caravel": "wishbone"}


def core_class(architecture: str) -> type[Core]:
    found: type[Core] = import_module(f"fftforge.hdl.architectures.{architecture}.core").CORE
    return found


def make_core(spec: Spec) -> Core:
    return framed(core_class(spec.architecture), spec)


def architecture_keys() -> dict[str, tuple[Key, ...]]:
    """The keys that each architecture adds to the common ones."""
    return {architecture: core_class(architecture).keys for architecture in ARCHITECTURES}


def make_spec(values: Mapping[str, Any], other_keys: Iterable[str] = ()) -> Spec:
    """Check `values` and fill in the defaults, or raise an InputError that starts with the key at fault.

    `other_keys` names keys that the caller handles; they serve only to suggest a spelling.
    """
    common_keys = {key.name: key for key in KEYS}
    architecture = common_keys["architecture"].parse(values.get("architecture"))
    own_keys = core_class(architecture).keys if architecture else ()
    for name in values:
        if name not in common_keys and name not in (key.name for key in own_keys):
            _check_stray_key(name, values[name], architecture, other_keys)
    common = {key.name: key.parse(values.get(key.name)) for key in KEYS}
    for name in ("architecture", "size"):
        if common[name] is None:
            raise InputError(f"{name}: missing; it must be {common_keys[name].kind.allowed}")

    chosen = core_class(architecture)
    common["min_size"] = common["min_size"] or common["size"]
    for name in ("size", "min_size"):
        check_size(name, common[name], takes_thirds=chosen.takes_thirds and common[name] == common["size"])
    common["streams"] = common["streams"] or chosen.default_streams
    if common["min_size"] > common["size"]:
        raise InputError(f"min_size: must be at most size ({common['size']}), not {common['min_size']}")
    common["optimize"] = common["optimize"] or ("area" if chosen.streaming else "speed")
    if common["optimize"] != "speed" and not chosen.streaming:
        raise InputError(f"optimize: only pipelines take it, and {architecture} is none; remove the key")
    common["interface"] = common["interface"] or _NEEDED_INTERFACES.get(common["target"], "plain")
    _check_attachment(common)
    options = {key.name: key.parse(values.get(key.name)) for key in chosen.keys}
    if options.get("cyclic_prefix") and common["inverse"] and values.get("output_order") is None:
        common["output_order"] = "natural"
    spec = Spec(**common, options=options)
    make_core(spec)  # The architecture refuses what it cannot build.
    return spec


def check_size(name: str, size: int, *, takes_thirds: bool) -> None:
    offered = [
        factor << power for power in range(2, MAX_SIZE.bit_length()) for factor in (1, 3)[: 1 + takes_thirds]
    ]
    if size not in offered:
        below, above = (
            max(each for each in offered if each < size),
            min(each for each in offered if each > size),
        )
        allowed = "a power of two" if name == "min_size" else SIZE.allowed
        raise InputError(f"{name}: must be {allowed}, not {size}; the nearest are {below} and {above}")


def _check_attachment(common: Mapping[str, Any]) -> None:
    target, interface, memory = common["target"], common["interface"], common["memory"]
    if interface != _NEEDED_INTERFACES.get(target, interface):
        raise InputError(f"interface: `target: {target}` needs {_NEEDED_INTERFACES[target]}, not {interface}")
    if interface == "bytes" and common["bin_index"]:
        raise InputError("bin_index: `interface: bytes` has no pins for it, and its driver knows the order")
    if target == "fpga" and memory in ("latches", "openram"):
        raise InputError(f"memory: an FPGA has no {memory}; `auto` gives block RAM")
    if target != "block" and memory == "openram":
        raise InputError(f"memory: `target: {target}` takes no OpenRAM macro; use `memory: latches`")
    if target == "tinytapeout" and common["bist"]:
        raise InputError("bist: Tiny Tapeout has no pins left for the self-test")


def _check_stray_key(name: str, value: object, architecture: str | None, other_keys: Iterable[str]) -> None:
    """Refuse a key that this architecture lacks. Another one's may stand with no value, to switch it off."""
    by_architecture = {owner: [key.name for key in keys] for owner, keys in architecture_keys().items()}
    owners = [owner for owner, names in by_architecture.items() if name in names]
    if not owners:
        own_keys = (
            key for owner, names in by_architecture.items() if architecture in (owner, None) for key in names
        )
        known = dict.fromkeys([*(key.name for key in KEYS), *own_keys, *other_keys])
        close = difflib.get_close_matches(name, known, n=3)
        close += [key for key in known if key not in close and set(name.split("_")) & set(key.split("_"))]
        hint = f"Did you mean {' or '.join(close[:3])}?" if close else "docs/config.md lists them all."
        raise InputError(f"{name}: unknown key. {hint}")
    if architecture and value is not None:
        raise InputError(f"{name}: is a key of {', '.join(owners)}, not of {architecture}")
