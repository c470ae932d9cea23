"""The summary's two charts. Their figures stand to the right of the printed page."""

from collections.abc import Sequence
from typing import Any

from railrel_pipeline.core.messages import tr
from railrel_pipeline.report import phrases
from railrel_pipeline.report.figures import Figures
from railrel_pipeline.report.printed.paper import FONT_SIZE, Paper
from railrel_pipeline.report.standing import Standing, heading, year_name
from railrel_pipeline.report.xlsx import GREY, NAVY

MOST_YEARS = 8
_HEIGHT_POINTS = 150
_PIXELS_PER_POINT, _PIXELS_PER_CHARACTER = 4 / 3, 7
_FONT = {"name": "Arial", "size": FONT_SIZE}
_RED, _PALE = "#B3261E", "#AAB6C3"


def add_charts(paper: Paper, figures: Figures, standing: Standing) -> None:
    paper.gap()
    width = int(sum(paper.widths) * _PIXELS_PER_CHARACTER / 2)
    charts = _Charts(paper)
    drawn = [charts.so_far(figures, standing), charts.years(standing)]
    for place, chart in enumerate(filter(None, drawn)):
        chart.set_size({"width": width - 4, "height": _HEIGHT_POINTS * _PIXELS_PER_POINT - 4})
        paper.page.insert_chart(
            paper.row, 0, chart, {"x_offset": place * width + 1, "y_offset": 1, "object_position": 1}
        )
    if any(drawn):
        paper.gap(_HEIGHT_POINTS)


class _Charts:
    def __init__(self, paper: Paper) -> None:
        self.paper = paper
        self.column = len(paper.widths) + 1

    def so_far(self, figures: Figures, standing: Standing) -> Any:
        """What the norm is judged by, month by month."""
        indicator = standing.own["indicator"] if standing.own else None
        rows = [row for row in figures.running if row["indicator"] == indicator and row["actual"] is not None]
        if not rows:
            return None
        return self._chart(
            tr("Train-hours since 1 January", "Поездо-часы с начала года")
            if indicator == "loss_h"
            else tr("Failures 1–2 since 1 January", "Отказы 1–2 кат. с начала года"),
            [phrases.month_name(row["month"].month)[:3] for row in rows],
            (heading("actual"), [row["actual"] for row in rows]),
            [(heading("norm"), [row["norm"] for row in rows], {"line": {"color": _RED, "width": 1.25}})],
        )

    def years(self, standing: Standing) -> Any:
        rows = standing.years[-MOST_YEARS:]
        if len(rows) < 2:
            return None
        dash = {"type": "long_dash", "size": 12, "fill": {"color": NAVY}, "border": {"none": True}}
        ends = [
            (heading("usual_range"), [row[end] for row in rows], {"line": {"none": True}, "marker": dash})
            for end in ("past_low", "past_high")
        ]
        return self._chart(
            tr("Failures 1–2 by year (* a part of it)", "Отказы 1–2 кат. по годам (* часть года)"),
            list(map(year_name, rows)),
            (heading("actual"), [row["failures12"] for row in rows]),
            ends,
        )

    def _chart(
        self, title: str, labels: Sequence[str], bars: tuple[str, list], lines: Sequence[tuple[str, list, dict]]
    ) -> Any:
        chart, over = (self.paper.book.workbook.add_chart({"type": kind}) for kind in ("column", "line"))
        categories = self._column("", labels)
        look = {"fill": {"color": _PALE}, "gap": 60}
        chart.add_series({"name": bars[0], "categories": categories, "values": self._column(*bars), **look})
        lines = [line for line in lines if any(value is not None for value in line[1])]
        for name, values, look in lines:
            over.add_series({"name": name, "categories": categories, "values": self._column(name, values), **look})
        if lines:
            chart.combine(over)
        self.column += 1
        chart.set_title({"name": title, "name_font": {**_FONT, "bold": True}})
        chart.set_legend({"position": "bottom", "font": _FONT, "delete_series": list(range(2, len(lines) + 1))})
        grid = {"visible": True, "line": {"color": "#E1E6EB"}}
        chart.set_x_axis({"num_font": _FONT})
        chart.set_y_axis({"num_font": _FONT, "num_format": "General", "min": 0, "major_gridlines": grid})
        return chart

    def _column(self, title: str, values: Sequence[str | float | None]) -> list[object]:
        page, style = self.paper.page, self.paper.book.style(font_color=GREY, font_size=FONT_SIZE)
        for row, value in enumerate([title, *values]):
            if isinstance(value, str):
                page.write_string(row, self.column, value, style)
            elif value is not None:
                page.write_number(row, self.column, round(value, 2), style)
        self.column += 1
        return [page.name, 1, self.column - 1, len(values), self.column - 1]
