"""Sets a page of the kit's blocks as one HTML file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from ...core.text import cell
from .charts.bars import draw_bars, draw_ranges
from .charts.drawn import Drawn, printable
from .charts.lines import draw_lines
from .charts.maps import draw_map
from .kit import Bars, Block, Chart, Lines, Map, Ranges, Section, TableBlock

# A number with its sign, currency or unit: "12.5%", "$1,200", "1,200 DZD", "3 years".
QUANTITY = re.compile(
    r"(over |under )?[-+\u2212]?([A-Z]{3}\s|[$€£])?[-+\u2212]?\d[\d,.]*\s?[^\s\d]{0,8}(\s[^\s\d]{1,8})?"
)
NO_NUMBER = {"", "\u2013", "-", "never", "none", "impossible"}


@dataclass(frozen=True)
class Page:
    title: str
    byline: str
    opening: Sequence[Block]
    warnings: Sequence[str]
    sections: Sequence[Section]


@dataclass(frozen=True)
class KeyChart:
    """A chart to show outside the report: `data_uri` is an SVG image."""

    title: str
    data_uri: str

    @property
    def markdown(self) -> str:
        return f"![chart]({self.data_uri})"


@dataclass(frozen=True)
class _SetTable:
    title: str
    headings: Sequence[str]
    rows: list[list[str]]
    numeric: list[bool]
    caption: str


def _typeset(table: TableBlock) -> _SetTable:
    shown = table.rows[: table.max_rows]
    total = max(table.total_rows or 0, len(table.rows))
    caption = table.caption
    if total > len(shown):
        rest = f"; the view {table.view} has them all" if table.view else ""
        caption = f"The first {len(shown):,} of {total:,} rows are shown{rest}. {caption}".strip()
    numeric = [_is_numeric([row[i] for row in shown]) for i in range(len(table.headings))]
    return _SetTable(table.title, table.headings, [[cell(value) for value in row] for row in shown], numeric, caption)


def _is_numeric(column: list[object]) -> bool:
    filled = [value for value in column if value is not None and value not in NO_NUMBER]
    return all(isinstance(value, Real) or QUANTITY.fullmatch(str(value)) for value in filled)


def draw(chart: Any) -> Drawn:
    return {Bars: draw_bars, Lines: draw_lines, Ranges: draw_ranges, Map: draw_map}[type(chart)](chart)


_environment = Environment(
    loader=PackageLoader(__name__.rpartition(".")[0]), autoescape=True, undefined=StrictUndefined, trim_blocks=True
)
_environment.filters.update(kind=lambda block: type(block).__name__, typeset=_typeset, markup=Markup)
_PAGE, _BLOCKS = _environment.get_template("page.html.j2"), _environment.get_template("blocks.html.j2")


def render(page: Page) -> tuple[str, list[KeyChart]]:
    """The page's HTML, and its key charts."""
    drawn: list[tuple[Chart, Drawn]] = []

    def draw_next(chart: Chart) -> Drawn:
        drawn.append((chart, draw(chart)))
        return drawn[-1][1]

    html = printable(_PAGE.render(page=page, blocks=_BLOCKS.make_module({"draw": draw_next})))
    return html, [KeyChart(chart.title, picture.data_uri()) for chart, picture in drawn if chart.key]
