"""A config: the core's spec and the flow's keys, from a YAML file, a preset or a mapping."""

import copy
import difflib
import json
import os
import re
import unicodedata
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from importlib import resources
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Any

from fftforge.errors import InputError
from fftforge.flow.migrations import with_renamed_keys, with_test_features
from fftforge.flow.yamlfile import Document, fold_key, fold_keys, read_value, read_yaml
from fftforge.hdl import keys
from fftforge.hdl.keys import Key, Kind
from fftforge.hdl.registry import make_spec
from fftforge.hdl.spec import IDENTIFIER, Spec

__all__ = [
    "FLOW_KEYS",
    "Config",
    "Overrides",
    "config_from_values",
    "load_config",
    "load_preset",
    "parse_overrides",
    "preset_text",
    "presets",
]

Overrides = Iterable[str] | Mapping[str, Any]


def _utilization(value: object) -> float:
    percent: float = keys.number(0, 100, {"%": 1}).parse(value)
    if percent <= 1 and "%" not in str(value):
        percent = round(100 * percent, 9)
    if not 5 <= percent <= 95:
        raise ValueError(value)
    return percent


def _variables(value: object) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise ValueError(value)
    variables = {name.upper(): setting for name, setting in fold_keys(value).items()}
    if not all(re.fullmatch(r"(?!FFTFORGE_)[A-Z][A-Z0-9_]*", name) for name in variables):
        raise ValueError(value)
    try:
        # Records are JSON, and a config must read back from one unchanged.
        plain: dict[str, Any] = json.loads(json.dumps(variables, allow_nan=False, default=os.fspath))
    except (TypeError, RecursionError):
        raise ValueError(value) from None
    return plain


FLOW_KEYS = (
    Key(
        "sqnr_db",
        keys.number(1, 200, {"db": 1}),
        None,
        "Finds the cheapest word lengths that reach this SQNR; those that the config sets stay",
    ),
    Key("scan", keys.boolean(), False, "Links the flip-flops into scan chains"),
    Key(
        "scan_chains",
        keys.integer(1, 1 << 30),
        None,
        "How many chains `scan` makes; by default one for every 150 flip-flops, and at most 32",
    ),
    Key(
        "utilization",
        Kind("a percentage from 5 to 95, written as 60, 60% or 0.6", _utilization),
        None,
        "The share of the core area that cells fill; by default the flow chooses",
    ),
    Key(
        "router",
        keys.choice("grid", "openroad"),
        None,
        "The detailed router; by default our `grid`, wherever it suits the design",
    ),
    Key(
        "drc_window_cells",
        keys.integer(0, 1 << 30),
        None,
        "The most cells that DRC checks at once; 0 checks the GDS in one piece, blocks and all",
    ),
    Key(
        "librelane",
        Kind("a mapping of LibreLane variable names to values; none starts with FFTFORGE_", _variables),
        None,
        "Variables passed on to LibreLane",
    ),
)


@dataclass(frozen=True)
class Config:
    """Every key, checked. `utilization` is in percent, or None to leave it to the flow."""

    spec: Spec
    scan: bool
    utilization: float | None
    librelane: Mapping[str, Any] = field(hash=False)
    sqnr_db: float | None = None
    scan_chains: int | None = None
    router: str | None = None
    drc_window_cells: int | None = None

    @property
    def name(self) -> str:
        return self.spec.name

    @property
    def clock_mhz(self) -> float:
        return self.spec.clock_mhz

    def resolved(self) -> dict[str, Any]:
        """Every key with its value, as plain data that `config_from_values` reads back to an equal Config."""
        flow = {key.name: copy.deepcopy(getattr(self, key.name)) for key in FLOW_KEYS}
        return self.spec.resolved() | flow


def config_from_values(values: Mapping[str, Any]) -> Config:
    """Check a mapping of keys, or raise an InputError that starts with the key at fault."""
    values = with_test_features(_overridden({}, with_renamed_keys(fold_keys(values))))
    chosen = {name for name, value in values.items() if value is not None}
    given = {key: values.pop(key.name, None) for key in FLOW_KEYS}
    spec = make_spec(values, [key.name for key in FLOW_KEYS])
    flow = {key.name: key.parse(value) for key, value in given.items()}
    flow["librelane"] = flow["librelane"] or {}
    if flow["scan"] and spec.target == "fpga":
        raise InputError("scan: an FPGA needs no scan chains; set `scan: false`")
    if flow["scan"] and spec.target == "tinytapeout":
        raise InputError("scan: Tiny Tapeout has no pins left for scan chains")
    if flow["sqnr_db"] is not None:
        from fftforge.sim.search import cheapest_spec  # Only these configs pay for importing the models.

        spec = cheapest_spec(spec, flow["sqnr_db"], [key for key in values if key in chosen])
    return Config(spec, **flow)


def load_config(source: str | os.PathLike[str], overrides: Overrides = ()) -> Config:
    """Load a YAML file, or else the preset of that name.

    `overrides` are KEY=VALUE strings, of which the last one wins, or a mapping.
    """
    source = os.fspath(source)
    # os.path answers False for a name that is too long, where pathlib raises.
    is_folder = os.path.isdir(source)  # noqa: PTH112
    if os.path.exists(source) and not is_folder:  # noqa: PTH110
        return _from_document(read_yaml(Path(source)), Path(source).stem, overrides)
    if source.lower() not in presets():
        raise _not_found(source, "is a folder, not a config file" if is_folder else "no such file or preset")
    return load_preset(source, overrides)


def load_preset(name: str, overrides: Overrides = ()) -> Config:
    """Load a preset, even where a file has the same name."""
    with resources.as_file(_preset_file(name)) as file:
        return _from_document(read_yaml(file, f"preset {name}"), name.lower(), overrides)


def parse_overrides(overrides: Overrides) -> dict[str, Any]:
    """Overrides as a mapping with folded keys. One LibreLane variable has the key `librelane.name`."""
    if isinstance(overrides, Mapping):
        return with_renamed_keys(fold_keys(overrides))
    changes = {}
    for text in [overrides] if isinstance(overrides, str) else overrides:
        key, equals, value = text.partition("=")
        if not (equals and key.strip() and value.strip()):
            raise InputError(f"--set {text}: must be KEY=VALUE, such as size=64; KEY=null gives the default")
        changes[fold_key(key)] = read_value(value, f"--set {key}")
    return with_renamed_keys(changes)


def presets() -> list[str]:
    """The names of the configs that come with the package."""
    files = resources.files("fftforge.configs").iterdir()
    return sorted(file.name.removesuffix(".yaml") for file in files if file.name.endswith(".yaml"))


def preset_text(name: str) -> str:
    """A preset's YAML. Its first line is a comment that says what it is."""
    return _preset_file(name).read_text(encoding="utf-8")


def _preset_file(name: str) -> Traversable:
    if name.lower() not in presets():
        raise _not_found(name, "no such preset")
    return resources.files("fftforge.configs") / f"{name.lower()}.yaml"


def _not_found(source: str, cause: str) -> InputError:
    close = difflib.get_close_matches(Path(source).stem.lower(), presets(), n=1)
    hint = f"Did you mean {close[0]}? " if close else ""
    return InputError(f"{source or repr(source)}: {cause}. {hint}The presets are: {', '.join(presets())}")


def _from_document(document: Document, stem: str, overrides: Overrides) -> Config:
    changes = parse_overrides(overrides)
    try:
        values = _overridden(_overridden({}, with_renamed_keys(document.values)), changes)
        if values.get("name") is None:
            values["name"] = _name_from(stem)
        return config_from_values(values)
    except InputError as error:
        key = str(error).partition(":")[0]
        if any(key in (name, name.partition(".")[0]) for name in changes):
            raise InputError(f"--set {error}") from None
        raise InputError(f"{document.where(key)}: {error}") from None


def _overridden(values: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """`values` with `changes` applied. LibreLane variables are changed one by one."""
    values = dict(values)
    for key, value in changes.items():
        if key.startswith("librelane."):
            key, value = "librelane", {key.removeprefix("librelane."): value}
        old = values.get(key)
        if key == "librelane" and isinstance(old, Mapping) and isinstance(value, Mapping):
            value = fold_keys(old) | fold_keys(value)
        values[key] = value
    return values


def _name_from(stem: str) -> str:
    """The nearest Verilog identifier: `my-fft` gives `my_fft`, and `64pt` gives `fft_64pt`."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", stem) if not unicodedata.combining(c))
    name = re.sub(r"\W+", "_", letters, flags=re.ASCII).strip("_")
    if len(name) > 60 or not name or any(c.isalnum() and not c.isascii() for c in letters):
        # Runs are kept by name, so two stems that lose letters here must not become one.
        name = f"{name[:51] or 'fft'}_{zlib.crc32(os.fsencode(stem)):08x}"
    for candidate in (stem, name):
        try:
            return str(IDENTIFIER.parse(candidate))
        except ValueError:
            continue
    return f"fft_{name}"
