import os
from pathlib import Path

import pytest
from hypothesis import settings

# Tests reach package registries and nothing else.
os.environ.setdefault("FFTFORGE_PDK", "kit")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of outside data that may lie beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs the outside data in ../shared")
    return folder


@pytest.fixture(scope="session")
def build_core():
    """`build_core("wifi64", radix=2)`, or `build_core(architecture="sdf", size=8)`."""
    from fftforge.flow.config import config_from_values, load_config
    from fftforge.hdl.registry import make_core

    def build(preset=None, **values):
        return make_core((load_config(preset, values) if preset else config_from_values(values)).spec)

    return build
