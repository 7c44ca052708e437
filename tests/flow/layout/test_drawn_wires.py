import subprocess
from pathlib import Path

from fftforge.flow import router, tools


def test_a_stub_that_runs_back_along_its_wire_is_not_drawn_twice(tmp_path):
    kept = [
        "via -1 215 0",
        "wire 0 0 0 1840 0",
        "wire 0 1840 0 2000 0",
        "wire 1 0 0 215 0",
        "wire 0 0 0 0 340",
    ]
    doubles = ["wire 0 0 0 215 0", "wire 0 1840 0 1700 0", "wire 0 0 340 0 0"]
    items = " ".join(f"{{{item}}}" for item in (*doubles[:2], *kept, doubles[2]))
    script = (Path(router.__file__).parent / "tcl/wires.tcl").read_text()
    (tmp_path / "run.tcl").write_text(f"{script}\nputs [join [grid_router::without_doubles {{{items}}}] \\n]")
    command = [tools.program("openroad"), "-no_splash", "-exit", "run.tcl"]
    drawn = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert sorted(drawn.splitlines()) == sorted(kept)
