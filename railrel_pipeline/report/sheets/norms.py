"""The norms in force, and the distributions behind them."""

from railrel_pipeline.catalog.indicators import INDICATORS, Indicator
from railrel_pipeline.method.risk_matrix import COLUMNS, ROW_LETTERS
from railrel_pipeline.report import columns as c
from railrel_pipeline.report.boundaries import MATRIX_BOUNDARIES
from railrel_pipeline.report.decisions import DECIDED_SYMBOLS
from railrel_pipeline.report.parts import Column, Sheet
from railrel_pipeline.report.views import NORM_YEARS, holders_by_year
from railrel_pipeline.report.words import BASES, LAWS
from railrel_pipeline.schemas.decisions import DECISION

_YEARS = f"(SELECT norm_year, synthetic AS generated FROM ({NORM_YEARS}))"
_OF_GROUPS = [
    Column(
        "loss_per_failure_h", ("П′: train-h per failure", "П′: поездо-ч на отказ"), c.THOUSANDTHS, empty_if_zero=True
    ),
    Column("failures12_per_year", ("f′: failures a year", "f′: отказов в год"), "0"),
    Column("loss_per_year_h", ("По: train-h a year", "По: поездо-ч в год"), c.THOUSANDTHS, empty_if_zero=True),
]
_STORED = [
    *_OF_GROUPS,
    Column("failures12_allowed", ("Failures 1–2 allowed a year", "Допустимо отказов 1–2 кат. в год"), "0"),
    Column("lambda12", ("λ12, 1/h", "λ12, 1/ч"), c.RATE),
    Column("repair12_h", ("Tв12, h", "Tв12, ч"), c.HUNDREDTHS),
    Column("availability12", ("Kг12", "Kг12"), c.SHARE),
    Column("incidents_allowed", ("Incidents allowed a year", "Допустимо инцидентов в год"), c.WHOLE),
    Column("lambda_incidents", ("λи, 1/h", "λи, 1/ч"), c.RATE),
    Column("repair_h", ("Tв, h", "Tв, ч"), c.HUNDREDTHS),
]
_DERIVED = [one for one in INDICATORS.values() if one.norm not in {f"n.{column.name}" for column in _STORED}]
"""The indicators whose norm is not simply one of those columns."""


def _norm_of(indicator: Indicator) -> Column:
    en, ru = (f"{indicator.symbol}, {measure}" for measure in indicator.measure.of_object)
    return Column(f"{indicator.name}_norm", (en, ru), c.decimals(indicator.measure.object_digits))


def _as_computed(norm: Column) -> Column:
    heading = (f"{norm.heading[0]}, as computed", f"{norm.heading[1]}, по расчёту")
    return Column(f"computed_{norm.name}", heading, norm.format, hidden_if_empty=True)


SHEETS = [
    Sheet(
        order=55,
        tab=("Matrix boundaries", "Границы матрицы"),
        title=("Boundaries of the risk matrices in force", "Границы действующих матриц рисков"),
        note=(
            "A value on a boundary falls in the milder cell.",
            "Значение на границе относится к более мягкой клетке.",
        ),
        reads=("risk_matrix",),
        query=MATRIX_BOUNDARIES,
        columns=[
            *(c.NORM_YEAR, c.LINE_GROUP, c.NORM_STATUS),
            *(
                Column(
                    f"frequency{i}",
                    (f"Row {row}: failures a year up to", f"Строка {row}: отказов в год до"),
                    c.THOUSANDTHS,
                )
                for i, row in enumerate(ROW_LETTERS[:-1])
            ),
            *(
                Column(
                    f"loss{i}",
                    (f"Column {i + 1}: train-h per failure up to", f"Столбец {i + 1}: поездо-ч на отказ до"),
                    c.THOUSANDTHS,
                    empty_if_zero=True,
                )
                for i in range(COLUMNS - 1)
            ),
        ],
        frozen_columns=2,
        network_only=True,
    ),
    Sheet(
        order=60,
        tab=("Norms", "Нормы"),
        title=("The norms in force", "Действующие нормы"),
        note=(
            "The latest year, that of the main period, and others within 12,000 rows. The register's row is the one "
            "in force on 1 January; approved norms may rest on an earlier version of it.",
            "Последний год, год основного периода и другие в пределах 12 000 строк. Строка реестра — "
            "действовавшая на 1 января; утверждённые нормы могут опираться на её прежнюю редакцию.",
        ),
        reads=("norms_in_force", "object_years"),
        query=f"""
            SELECT n.*, railway, unit, section, generated, r.* EXCLUDE (norm_year, object),
                {DECIDED_SYMBOLS} AS decided_symbols,
                {", ".join(f"{one.norm} AS {one.name}_norm" for one in _DERIVED)}
            FROM norms_in_force AS n JOIN {_YEARS} USING (norm_year)
            JOIN {holders_by_year("norms_in_force", "norm_year")} USING (norm_year, object)
            LEFT JOIN (
                SELECT norm_year, object, line_class, regulation_repair_h, trains_per_day, valid_from, file, row
                FROM object_years
            ) AS r USING (norm_year, object)
            QUALIFY dense_rank() OVER (ORDER BY norm_year DESC) <= greatest(1, 12000 / (SELECT count(*) FROM objects))
                OR norm_year = (SELECT norm_year FROM report_periods WHERE priority = 1)
            ORDER BY norm_year DESC, object
        """,
        columns=[
            *(c.NORM_YEAR, c.OBJECT, *c.HOLDER, c.LINE_GROUP, *_STORED),
            *(_norm_of(indicator) for indicator in _DERIVED),
            *(c.NORM_STATUS, c.SYNTHETIC),
            Column("line_class", ("Register: line class", "Реестр: класс линии"), "0"),
            Column(
                "regulation_repair_h", ("Register: regulation time, h", "Реестр: регламентное время, ч"), c.HUNDREDTHS
            ),
            Column("trains_per_day", ("Register: trains a day", "Реестр: поездов в сутки"), "General"),
            Column("valid_from", ("Register: in force from", "Реестр: действует с"), c.DAY, hidden_if_empty=True),
            *(c.FILE, c.PLACE[-1], *c.DECIDED),
            *(_as_computed(column) for column in _STORED if f"computed_{column.name}" in DECISION),
        ],
        frozen_columns=2,
        most_rows=200_000,
    ),
    Sheet(
        order=70,
        tab=("Distributions", "Распределения"),
        title=("Loss per failure in each line group", "Потери на один отказ по группам линий"),
        note=(
            "As today's data give them; approved norms may differ.",
            "Расчёт по сегодняшним данным; утверждённые нормы могут отличаться.",
        ),
        reads=("loss_distributions", "train_hour_norms"),
        query=f"""
            FROM loss_distributions JOIN train_hour_norms USING (norm_year, line_group) JOIN {_YEARS} USING (norm_year)
            ORDER BY norm_year DESC, line_group
        """,
        columns=[
            *(c.NORM_YEAR, c.LINE_GROUP),
            Column("basis", ("Basis", "База"), width=17, words=BASES),
            Column("basis_objects", ("Objects", "Объектов"), c.WHOLE),
            Column("set_aside", ("Outliers set aside", "Исключено выбросов"), c.WHOLE),
            Column("law", ("Law", "Закон"), width=28, words=LAWS),
            Column("grouped_mean_h", ("Mean, train-h", "Среднее, поездо-ч"), c.THOUSANDTHS, empty_if_zero=True),
            Column("chi2", ("χ²", "χ²"), c.THOUSANDTHS),
            Column("dof", ("Degrees of freedom", "Степеней свободы"), "0"),
            Column("chi2_critical", ("Critical χ²", "Критическое χ²"), c.THOUSANDTHS),
            Column("accepted", ("Law accepted", "Закон принят"), tone="accepted"),
            *_OF_GROUPS,
            c.SYNTHETIC,
        ],
        frozen_columns=2,
        network_only=True,
    ),
]
