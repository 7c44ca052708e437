"""Reads the keys of configs, sweep files and records from version 0.1 as today's."""

import logging
from collections.abc import Mapping
from functools import cache
from typing import Any

from fftforge.errors import InputError
from fftforge.flow.yamlfile import fold_keys
from fftforge.hdl import keys

__all__ = ["CHOSEN_KEYS", "HARDEN_WITH", "record_config", "with_renamed_keys", "with_test_features"]

_FEATURES = ("bist", "narrow_bist", "scan")
_RENAMED = {
    "fftforge_scan_chains": "scan_chains",
    "fftforge_grid_router": "router",
    "fftforge_drc_window_cells": "drc_window_cells",
}
_GONE = ("fftforge_band_placer", "fftforge_grid_plan", "fftforge_effort")
# Keys that the generator now chooses, and how.
CHOSEN_KEYS = {
    **dict.fromkeys(("deep_pipeline", "effort"), "clock_mhz now decides the registers and the effort"),
    "transpose": "the smaller form, with delays, is now always built",
}


def _features(value: object) -> list[str]:
    names = value.replace(",", " ").split() if isinstance(value, str) else value
    if not isinstance(names, list | tuple) or not all(str(name).lower() in _FEATURES for name in names):
        raise ValueError(value)
    return [name.lower() for name in names]


HARDEN_WITH = keys.Key(
    "harden_with", keys.Kind("a list of any of bist, narrow_bist and scan", _features), (), ""
)


def with_renamed_keys(values: Mapping[str, Any], *, keep_gone: bool = False) -> dict[str, Any]:
    """One file or one set of overrides, with keys in place of the `librelane.FFTFORGE_` settings."""
    values = dict(values)

    def stays(name: str, value: Any) -> bool:
        if name in _GONE and not keep_gone:
            _warn(f"librelane.{name.upper()} is gone, and the flow now chooses; remove the setting")
            return False
        if key := _RENAMED.get(name):
            if key == "router" and value is not None:
                is_ours = keys.Key(f"librelane: {name.upper()}", keys.boolean(), None, "").parse(value)
                value = "grid" if is_ours else "openroad"
            if values.get(key) not in (None, value):
                raise InputError(f"{key}: is also set by its old name, librelane.{name.upper()}; remove that")
            values[key] = value
        return not key

    for key, value in list(values.items()):
        if key in CHOSEN_KEYS and not keep_gone:
            if values.pop(key):
                _warn(f"{key} is gone: {CHOSEN_KEYS[key]}; remove the key")
        elif key == "librelane" and isinstance(value, Mapping):
            pairs = zip(value, fold_keys(value).items(), strict=True)
            values[key] = {typed: value[typed] for typed, setting in pairs if stays(*setting)}
        elif key.startswith("librelane.") and not stays(key.removeprefix("librelane."), value):
            del values[key]
    return values


def with_test_features(values: Mapping[str, Any]) -> dict[str, Any]:
    """A whole config as `harden` built it: the features of `harden_with` on, unless their own key is set."""
    values = dict(values)
    if HARDEN_WITH.name in values:
        listed = HARDEN_WITH.parse(values.pop(HARDEN_WITH.name))
        values |= {name: True for name in listed if values.get(name) is None}
        if on := [name for name in _FEATURES if values.get(name)]:
            settings = ", ".join(f"{name}: {str(values[name]).lower()}" for name in on)
            _warn(
                f"harden_with is gone, and every command now builds with {settings}; set those keys instead"
            )
    return values


def record_config(config: Mapping[str, Any]) -> dict[str, Any]:
    """What a stored run built. Features that still waited in `harden_with` were not part of it."""
    values = with_renamed_keys(config, keep_gone=True)
    return values | dict.fromkeys(HARDEN_WITH.parse(values.pop(HARDEN_WITH.name, None)), False)


@cache  # A sweep reads its base for every point.
def _warn(message: str) -> None:
    logging.getLogger(__name__).warning("warning: %s", message)
