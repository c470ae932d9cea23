"""The summary's two charts. Their figures stand to the right of the printed page."""

from collections.abc import Sequence
from typing import Any

from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.core.messages import tr
from railrel_pipeline.report import phrases
from railrel_pipeline.report.figures import Figures
from railrel_pipeline.report.printed.paper import FONT_SIZE, Paper
from railrel_pipeline.report.words import LEVELS
from railrel_pipeline.report.xlsx import GREY, NAVY

MOST_BARS = 6
_HEIGHT_POINTS = 195
_PIXELS_PER_POINT, _PIXELS_PER_CHARACTER = 4 / 3, 7
_LONGEST_LABEL = 24
_FONT = {"name": "Arial", "size": FONT_SIZE}
_RED, _PALE = "#B3261E", "#AAB6C3"


def add_charts(paper: Paper, figures: Figures) -> None:
    paper.gap()
    width = int(sum(paper.widths) * _PIXELS_PER_CHARACTER / 2)
    charts = _Charts(paper)
    drawn = [charts.failures(figures) or charts.norms_used(figures), charts.pareto(figures) or charts.risks(figures)]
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

    def failures(self, figures: Figures) -> Any:
        rows = [row for row in figures.running if row["indicator"] == "lambda12" and row["actual"] is not None]
        if not rows:
            return None
        return self._chart(
            {"type": "line"},
            tr("Failures 1–2 since 1 January", "Отказы 1–2 кат. с начала года"),
            [phrases.month_name(row["month"].month)[:3] for row in rows],
            [
                (tr("actual", "факт"), [row["actual"] for row in rows], _line(NAVY, marked=True)),
                (tr("pooled norm", "объединённая норма"), [row["pooled_norm"] for row in rows], _line(_RED)),
                (tr("norm", "норма"), [row["norm"] for row in rows], _line(GREY)),
            ],
        )

    def norms_used(self, figures: Figures) -> Any:
        rows = [row for name in INDICATORS if (row := figures.own.get(name)) and row["used_percent"] is not None]
        if not rows:
            return None
        return self._chart(
            {"type": "column"},
            tr("Allowance used, %", "Использовано нормы, %"),
            [INDICATORS[row["indicator"]].symbol for row in rows],
            [("%", [row["used_percent"] for row in rows], _bar(NAVY))],
        )

    def pareto(self, figures: Figures) -> Any:
        if not any(row["name"] for row in figures.what_broke):
            return None
        rows, year = figures.what_broke[:MOST_BARS], figures.period["starts_at"].year
        series = [(str(year), [row["events"] for row in rows], _bar(NAVY))]
        if rows[0]["events_before"] is not None:
            series.append((str(year - 1), [row["events_before"] for row in rows], _bar(_PALE)))
        labels = [phrases.shortened(phrases.what_broke(row), _LONGEST_LABEL) for row in rows]
        return self._chart({"type": "bar"}, phrases.what_broke_title(figures), labels, series)

    def risks(self, figures: Figures) -> Any:
        if not figures.levels:
            return None
        return self._chart(
            {"type": "bar"},
            tr("Objects by level of risk", "Объекты по уровням риска"),
            [tr(*words) for words in LEVELS.values()],
            [(tr("objects", "объектов"), [figures.levels.get(level, 0) for level in LEVELS], _bar(NAVY))],
        )

    def _chart(
        self, kind: dict[str, str], title: str, labels: Sequence[str], series: Sequence[tuple[str, list, dict]]
    ) -> Any:
        chart = self.paper.book.workbook.add_chart(kind)
        categories = self._column("", labels)
        series = [one for one in series if any(value is not None for value in one[1])]
        for name, values, look in series:
            chart.add_series({"name": name, "categories": categories, "values": self._column(name, values), **look})
        self.column += 1
        chart.set_title({"name": title, "name_font": {**_FONT, "bold": True}})
        chart.set_legend({"position": "bottom", "font": _FONT} if len(series) > 1 else {"none": True})
        grid = {"visible": True, "line": {"color": "#E1E6EB"}}
        slanted = {"rotation": -45} if len(labels) > MOST_BARS + 2 else {}
        label_axis = {"num_font": _FONT | slanted, "reverse": kind["type"] == "bar"}
        value_axis = {"num_font": _FONT, "num_format": "General", "min": 0, "major_gridlines": grid}
        if kind["type"] == "bar":  # XlsxWriter names the axes as they lie on the page
            chart.set_y_axis(label_axis)
            chart.set_x_axis({**value_axis, "visible": False, "major_gridlines": {"visible": False}})
        else:
            chart.set_x_axis(label_axis)
            chart.set_y_axis(value_axis)
        return chart

    def _column(self, heading: str, values: Sequence[str | float | None]) -> list[object]:
        page, style = self.paper.page, self.paper.book.style(font_color=GREY, font_size=FONT_SIZE)
        for row, value in enumerate([heading, *values]):
            if isinstance(value, str):
                page.write_string(row, self.column, value, style)
            elif value is not None:
                page.write_number(row, self.column, round(value, 2), style)
        self.column += 1
        return [page.name, 1, self.column - 1, len(values), self.column - 1]


def _line(colour: str, *, marked: bool = False) -> dict[str, object]:
    if marked:
        dot = {"type": "circle", "size": 4, "fill": {"color": colour}, "border": {"color": colour}}
        return {"line": {"color": colour, "width": 2}, "marker": dot}
    return {"line": {"color": colour, "width": 1.25, "dash_type": "dash" if colour == _RED else "round_dot"}}


def _bar(colour: str) -> dict[str, object]:
    labels = {"value": True, "font": _FONT, "num_format": "0"}
    return {"fill": {"color": colour}, "gap": 40, "data_labels": labels}
