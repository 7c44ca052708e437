import re

import pytest

from fftforge import config_from_values, load_config
from fftforge.flow.yamlfile import read_yaml
from fftforge.hdl.emit.verilog import to_verilog
from fftforge.hdl.registry import make_core


@pytest.fixture(scope="module")
def config():
    return load_config(
        "wifi64", ["bist=true", "interface=axi_lite", "output_order=natural", "memory=latches"]
    )


@pytest.fixture(scope="module")
def verilog(config):
    return to_verilog(make_core(config.spec))


def test_the_header_has_the_licence_and_a_config_that_builds_the_same_core(config, verilog, tmp_path):
    header = verilog.partition("`timescale")[0]
    assert re.search(r"fftforge \d+\.\d+.*\n// SPDX-License-Identifier: Apache-2.0", header)
    (tmp_path / "header.yaml").write_text(re.sub(r"(?m)^// +", "", header.partition("Its config:")[2]))
    assert config_from_values(read_yaml(tmp_path / "header.yaml").values).spec == config.spec


def test_names_and_lines_are_short(verilog):
    assert max(map(len, re.findall(r"(?<!\w)(?<!')[a-z]\w*", verilog))) <= 40
    assert max(map(len, verilog.splitlines())) <= 110


def test_each_waiver_covers_one_line_and_says_why(verilog):
    waivers = re.findall(r"(?:// verilator lint_off \w+\n)+(.*)\n// verilator lint_on", verilog)
    assert len(waivers) == len(re.findall(r"lint_off (?!COMBDLY)", verilog)) > 0
    assert all("  // " in line for line in waivers)
