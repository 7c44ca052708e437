import pytest

from fftforge.flow.tools.pdk import kit_pdk
from fftforge.pdk_config.formats.liberty import read_liberty
from fftforge.pdk_config.sky130 import sources


@pytest.fixture(scope="session")
def kit():
    return kit_pdk(sources.characterised())


@pytest.fixture(scope="session")
def libraries():
    """The committed Liberty: typical, slow, fast."""
    return [read_liberty(path) for path in sources.characterised().liberty.values()]
