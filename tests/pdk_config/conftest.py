import pytest

from fftforge.flow.tools.pdk import kit_pdk
from fftforge.pdk_config.characterize.read_liberty import read_liberty
from fftforge.pdk_config.sky130 import timing_data


@pytest.fixture(scope="session")
def kit():
    return kit_pdk(timing_data.characterised())


@pytest.fixture(scope="session")
def libraries():
    """The committed Liberty: typical, slow, fast."""
    return [read_liberty(path) for path in timing_data.characterised().liberty.values()]
