"""The three statements of every scope, for the report's period and year by year."""

from railrel_pipeline.report import columns as c
from railrel_pipeline.report.parts import Column, Sheet
from railrel_pipeline.report.standing_words import FINDINGS, MEASURES
from railrel_pipeline.report.views import scoped
from railrel_pipeline.report.words import SCOPES

SHEETS = [
    Sheet(
        order=12,
        tab=("Standings", "Итоги"),
        title=(
            "Each division against its norm, its own past and its peers",
            "Подразделения в сравнении с нормой, своим прошлым и другими",
        ),
        note=(
            "A part of a year is the year so far. ✗: the norm is not met. Better and worse are said only of a count "
            "of failures 1–2 outside its usual range.",
            "Часть года берётся с его начала. ✗ — норма не выполнена. «Лучше» и «хуже» означают, что число отказов "
            "1–2 категории вышло за обычные пределы.",
        ),
        reads=("standings",),
        query=f"""
            FROM {scoped("standings")} JOIN report_periods USING (period)
            WHERE (priority <= 2 OR kind = 'year') AND (scope <> 'railway' OR railway IS NOT NULL)
            ORDER BY priority, scope_id
        """,
        columns=[
            c.PERIOD,
            Column("scope", ("Scope", "Уровень"), width=11, words=SCOPES),
            *c.HOLDER,
            Column("indicator", ("Judged by", "Оценка по"), width=16, words=MEASURES),
            Column("actual", ("Actual", "Факт"), c.HUNDREDTHS, 11, tone="met", against="norm"),
            Column("norm", ("Norm", "Норма"), c.HUNDREDTHS, 11, empty_if_zero=True),
            Column("met", ("Norm met", "Норма выполнена"), width=11),
            Column("failures12", ("Failures 1–2", "Отказов 1–2 кат."), c.WHOLE, 10),
            Column("against_past", ("Against its past", "К своему прошлому"), width=12, words=FINDINGS),
            Column("expected_failures12", ("Expected from its past", "Ожидалось по прошлым годам"), c.PER_CENT, 11),
            Column("past_low", ("Usual by its past, from", "Обычно по прошлым годам, от"), c.WHOLE, 10),
            Column("past_high", ("Usual by its past, to", "Обычно по прошлым годам, до"), c.WHOLE, 10),
            Column("against_peers", ("Against its peers", "К другим подразделениям"), width=15, words=FINDINGS),
            Column("peers_failures12", ("At its peers' rate", "При типичной частоте"), c.PER_CENT, 11),
            Column("peers_low", ("Usual among peers, from", "Обычно у других, от"), c.WHOLE, 10),
            Column("peers_high", ("Usual among peers, to", "Обычно у других, до"), c.WHOLE, 10),
            *c.STANDING,
        ],
        frozen_columns=4,
        for_reading=True,
    )
]
