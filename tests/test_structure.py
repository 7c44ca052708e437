"""What the import contracts cannot see."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
PROCESS_NAMES = re.compile(r"sky130|VPWR|VGND|\b(met[1-5]|li1)\b|_1v\d\d|dlclkp|dfxtp|dlxtp|conb_", re.I)


def sources(*folders):
    found = (path for folder in folders for path in (ROOT / folder).rglob("*"))
    return [path for path in found if path.suffix in (".py", ".tcl", ".c", ".h", ".v")]


def naming_the_process(paths):
    return [str(path.relative_to(ROOT)) for path in paths if PROCESS_NAMES.search(path.read_text())]


def test_only_pdk_config_knows_the_process():
    assert naming_the_process(sources("flow", "hdl", "sim", "scripts")) == []
    assert "pdk_config/sky130/technology.py" in naming_the_process(sources("pdk_config"))
