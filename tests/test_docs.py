"""The examples in the README run, and the docs lead where they say."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)


def commands(program):
    lines = (
        shlex.split(line, comments=True) for block in blocks("README.md", "sh") for line in block.splitlines()
    )
    found = [words[1:] for words in lines if words[:1] == [program]]
    assert found
    return found


def test_the_readmes_commands_run(tmp_path):
    (tmp_path / "my_fft.yaml").write_text(blocks("README.md", "yaml")[0])
    (tmp_path / "time.csv").write_text("5,-3\n" * 32)
    program = [sys.executable, "-c", "from fftforge.scripts.main import main; main()"]
    for arguments in commands("fftforge"):
        done = subprocess.run([*program, *arguments], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, (arguments, done.stderr)
    assert (tmp_path / "spectrum.csv").read_text().splitlines()[1:3] == ["20,-12", "0,0"]
    assert (tmp_path / "build/my_fft/my_fft.v").is_file()


def test_every_make_target_in_the_docs_exists():
    named = {
        target
        for page in PAGES
        for target in re.findall(r"(?:`|^|= ?\S+ )make ([a-z-]+)", page.read_text(), re.M)
    }
    assert {words[0] for words in commands("make")} <= named
    subprocess.run(["make", "--dry-run", *named], cwd=ROOT, check=True, stdout=subprocess.DEVNULL)


@pytest.mark.parametrize(
    "code", [*blocks("README.md", "python"), *blocks("docs/python.md", "python")], ids=len
)
def test_the_python_examples_run(code, tmp_path):
    (tmp_path / "example.py").write_text(code)
    done = subprocess.run([sys.executable, "example.py"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def broken_links(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        if not path.exists():
            yield target
        elif anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text(), re.M)
            if anchor not in [re.sub(r"[^\w\- ]", "", title).lower().replace(" ", "-") for title in titles]:
                yield f"{target}#{anchor}"


def test_links_lead_somewhere(tmp_path):
    assert {page.name: links for page in PAGES if (links := list(broken_links(page)))} == {}
    (tmp_path / "a.md").write_text("# One two\n[x](b.md) [y](#one-two) [z](a.md#three)")
    assert list(broken_links(tmp_path / "a.md")) == ["b.md", "a.md#three"]


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name}" not in readme] == []
