import re

from fftforge import ToolError, generate, load_config
from fftforge.flow import tools
from fftforge.hdl.registry import make_core
from fftforge.sim.verify import verify


def sheet(folder, *keys):
    return generate(load_config("tiny8", keys), folder)["datasheet"].read_text()


def test_it_has_the_measured_figures_the_structure_and_the_test_ports(tmp_path):
    text = sheet(tmp_path, "bist=true", "scan=true")
    outcome = verify(make_core(load_config("tiny8", ["bist=true"]).spec), tools.program)
    assert (
        f"beat out | {outcome.latency_cycles} cycles" in text and f"SQNR | {outcome.sqnr_db:.1f} dB" in text
    )
    assert re.search(r"SFDR \| \d+\.\d dB", text) and "| Into each stage | 6, 6, 6 |" in text
    paths = dict(re.findall(r'\["(\S+)"\] --> \w+\["(\S+)"\]', text))
    route = ["s_axis_tdata"]
    while route[-1] in paths:
        route.append(paths[route[-1]])
    assert [step.rpartition(".")[2] for step in route[3:7]] == ["stage0", "stage1", "rotator1", "stage2"]
    assert route[-1] == "m_axis_tdata"
    assert all(f"| `{port}` |" in text for port in ("bist_mode", "scan_enable"))
    _, begins, ends = re.findall(r"^m_axis_tlast +(.*)", text, re.M)
    assert begins.startswith("____") and "/\u203e" in ends


def test_a_peripheral_has_its_registers(tmp_path):
    text = sheet(tmp_path, "interface=wishbone")
    assert "| 0x20 | `inverse` | read, write | 0 |" in text and "0x100 to 0x1fc | window" in text
    assert "#define TINY8_INVERSE 0x20" in (tmp_path / "tiny8_driver.h").read_text()


def test_without_a_simulator_it_says_what_is_not_measured(tmp_path, monkeypatch):
    def missing(name):
        raise ToolError(f"cannot install {name}")

    monkeypatch.setattr(tools, "program", missing)
    assert "Not measured, and no timing is drawn: cannot install iverilog" in sheet(tmp_path)
