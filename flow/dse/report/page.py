"""The report's page. Its policy lets the browser run the script in it, and fetch nothing."""

import base64
import hashlib
from importlib import metadata, resources

import jinja2
from markupsafe import Markup

from fftforge.flow.dse.compare.breakdown import breakdown
from fftforge.flow.dse.compare.columns import COLUMNS, finite
from fftforge.flow.dse.compare.comparison import Comparison
from fftforge.flow.dse.compare.text import config_yaml, plain
from fftforge.flow.dse.report.attachments import picture, timing_report
from fftforge.flow.dse.report.data import colours, script_data
from fftforge.pdk_config import TECHNOLOGY, sources

__all__ = ["html_text"]

_SCRIPTS = ("rivals.js", "table.js", "plots.js", "page.js")
_BYTES_OF_PICTURES = 3_000_000


def html_text(comparison: Comparison) -> str:
    files, rows = resources.files(__package__), comparison.rows
    script = "".join((files / name).read_text(encoding="utf-8") for name in _SCRIPTS)
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "plain": plain,
        "lines": _lines,
        "units": _units,
        "yaml": config_yaml,
        "finite": finite,
        "figure": COLUMNS["cell_area_um2"].text,
    }
    pictured = [row for row in rows if "png" in row.record.files]
    return environment.get_template("report.html").render(
        comparison=comparison,
        colours=colours(comparison),
        pictures={
            row: uri for row in pictured if (uri := picture(row.record, _BYTES_OF_PICTURES // len(pictured)))
        },
        parts={row: breakdown(row.record) for row in rows},
        timing_report=timing_report,
        columns=COLUMNS,
        foundry=sources.FOUNDRY,
        data=script_data(comparison),
        style=Markup((files / "report.css").read_text(encoding="utf-8")),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        process=TECHNOLOGY.name,
        version=metadata.version("fftforge"),
    )


def _lines(text: str) -> str:
    return "\n".join(map(plain, text.splitlines()))


def _units(text: str) -> str:
    return text.replace("um2", "\u00b5m\u00b2").replace("mm2", "mm\u00b2")
