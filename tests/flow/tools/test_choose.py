import json
import shlex
import subprocess
import sys

import pytest

from fftforge.errors import InputError, ToolError
from fftforge.flow import tools
from fftforge.flow.tools.choose import choose
from fftforge.scripts.main import main

pytestmark = pytest.mark.usefixtures("cache", "own_tools")


@pytest.fixture(autouse=True)
def own_tools_wanted(cache, monkeypatch):
    monkeypatch.setenv("FFTFORGE_TOOLS", "auto")


def doctor(capsys, *arguments):
    with pytest.raises(SystemExit) as stopped:
        main(["doctor", *arguments])
    return stopped.value.code or 0, capsys.readouterr().out


def test_a_usable_own_tool_comes_first_and_nothing_is_installed(own_tools, cache):
    magic = own_tools("magic", "echo 8.3.1000")
    assert tools.program("magic") == magic
    assert tools.versions("magic") == {"magic": "8.3.1000"}
    assert not cache.exists()


def test_debians_name_for_netgen_is_offered_as_netgen(own_tools):
    own_tools("netgen", "echo NETGEN-6.2, a mesh generator")
    own_tools("netgen-lvs", 'echo "Netgen 1.5.200 was given $2"')
    said = subprocess.check_output(
        ["netgen", "-batch", "two words"], env=tools.environment("netgen"), text=True
    )
    assert said == "Netgen 1.5.200 was given two words\n"


@pytest.mark.parametrize(
    ("name", "script", "why"),
    [
        ("magic", "echo 8.3.99", "8.3.99 is older than 8.3.486"),
        ("verilator", "echo 'libfoo.so.1: not found'; exit 127", "libfoo.so.1: not found"),
        ("yosys", "echo Yosys 0.70", "cannot run a Python script"),
        ("iverilog", "echo Icarus Verilog version 13.0", "no vvp of the same version"),
    ],
)
def test_doctor_says_why_a_tool_is_passed_over(own_tools, capsys, cache, name, script, why):
    path = own_tools(name, script)
    assert choose(name).own is None
    status, text = doctor(capsys)
    assert status == 0
    assert f"not {path}: " in text and why in text
    assert not cache.exists()


@pytest.mark.parametrize(
    ("name", "commands", "flags", "why"),
    [
        ("sta", "cmd_corner", "", None),
        ("sta", "cmd_scene", "", "OpenSTA 3"),
        ("openroad", "cmd_corner", "-force -verbose", None),
        ("openroad", "cmd_corner", "", "global_connect -verbose"),
        ("openroad", "cmd_scene", "-force -verbose", "OpenSTA 3"),
    ],
)
def test_own_timing_tools_must_have_the_commands_that_the_scripts_call(own_tools, name, commands, flags, why):
    imitation = f"""
import sys, tkinter
if sys.argv[-1].endswith(".tcl"):
    tcl = tkinter.Tcl()
    tcl.eval("namespace eval sta {{proc {commands} {{}} {{}}; set cmd_args(global_connect) {{{flags}}}}}")
    tcl.eval(open(sys.argv[-1]).read() + "flush stdout")
else:
    print(42042 if "-python" in sys.argv else "2.7.0")
"""
    path = own_tools(name, f'exec {shlex.join([sys.executable, "-c", imitation])} "$@"')
    choice = choose(name)
    assert why in choice.passed_over.problem if why else choice.own == path


def test_the_pinned_tools_are_the_default(own_tools, monkeypatch):
    own_tools("magic", "echo 8.3.1000")
    monkeypatch.delenv("FFTFORGE_TOOLS")
    assert tools.versions("magic") == {"magic": "8.3.486"}
    monkeypatch.setenv("FFTFORGE_TOOLS", "mine")
    with pytest.raises(InputError, match="auto or pinned, not 'mine'"):
        tools.program("magic")


def test_doctor_fails_where_the_pinned_tools_cannot_run(own_tools, capsys, monkeypatch):
    own_tools("magic", "echo 8.3.1000")
    monkeypatch.setattr("platform.machine", lambda: "aarch64")
    status, text = doctor(capsys, "--json")
    report = json.loads(text)
    assert (status, report["ok"]) == (1, False)
    assert "x86-64" in report["tools"]["yosys"]["problem"]
    assert report["tools"]["magic"]["problem"] is None


def test_a_cache_path_that_would_break_the_tools_is_refused(tmp_path, monkeypatch):
    monkeypatch.setenv("FFTFORGE_CACHE", str(tmp_path / "my cache"))
    with pytest.raises(ToolError, match="may not contain ' '; choose another with FFTFORGE_CACHE"):
        tools.program("magic")
