"""The report's page. Its policy lets the browser run the two scripts in it, and fetch nothing."""

import base64
import hashlib
from collections.abc import Iterator
from importlib import metadata, resources

import jinja2
from markupsafe import Markup

from fftforge.flow.dse.compare.columns import COLUMNS, Column, finite
from fftforge.flow.dse.compare.comparison import Comparison, Row, most_peers
from fftforge.flow.dse.compare.text import config_yaml, plain
from fftforge.flow.dse.report.attachments import picture, timing_report
from fftforge.flow.dse.report.plots import colours, plot_data
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["html_text"]

_HIGHLIGHTS = {
    "cell_area_um2": "Smallest",
    "max_rate_msps": "Fastest",
    "sqnr_db": "Most accurate",
    "energy_per_transform_nj": "Least energy",
}


def html_text(comparison: Comparison) -> str:
    from plotly.offline import get_plotlyjs

    files = resources.files(__package__)
    scripts = [get_plotlyjs(), (files / "report.js").read_text(encoding="utf-8")]
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {
        "plain": plain,
        "lines": _lines,
        "units": _units,
        "yaml": config_yaml,
        "finite": finite,
    }
    return environment.from_string((files / "report.html").read_text(encoding="utf-8")).render(
        comparison=comparison,
        highlights=list(_highlights(comparison)),
        colours=colours(comparison),
        pictures={row: uri for row in comparison.rows if (uri := picture(row.record))},
        timing_report=timing_report,
        columns=COLUMNS,
        data=plot_data(comparison),
        style=Markup((files / "report.css").read_text(encoding="utf-8")),
        scripts=list(map(Markup, scripts)),
        hashes=[base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts],
        process=TECHNOLOGY.name,
        version=metadata.version("fftforge"),
    )


def _highlights(comparison: Comparison) -> Iterator[tuple[str, Column, Row]]:
    """The best run by each of a few figures, in the largest group that has one size and one basis."""
    peers = most_peers([row for row in comparison.rows if row.rank])
    for key, title in _HIGHLIGHTS.items():
        costs = {row: COLUMNS[key].cost(value) for row in peers if (value := row.figures[key]) is not None}
        if len(costs) > 1:
            yield title, COLUMNS[key], min(costs, key=costs.__getitem__)


def _lines(text: str) -> str:
    return "\n".join(map(plain, text.splitlines()))


def _units(text: str) -> str:
    return text.replace("um2", "\u00b5m\u00b2")
