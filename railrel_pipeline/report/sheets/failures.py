"""The failures that count, what broke in them, those written off, and the corrections."""

from railrel_pipeline.core.messages import tr
from railrel_pipeline.report import columns as c
from railrel_pipeline.report.parts import Column, Sheet
from railrel_pipeline.report.views import (
    LAST_MOMENT,
    MAIN_PERIOD,
    MONTHS_COMPARED,
    measured_loss,
    scoped,
    with_holder,
    with_measured_loss,
)
from railrel_pipeline.report.words import ACTIONS, CAUSES, EVENT_KINDS, GROUPINGS, SCOPES, SOURCES, TERMS, WRITTEN_OFF
from railrel_pipeline.schemas.events import CORRECTION_FATES, REASONS
from railrel_pipeline.schemas.remarks import REMARKS


def _systems(names: str) -> str:
    return "; ".join(tr(*SOURCES.get(name, (name, name))) for name in names.split(","))


def _numbers(ids: str) -> str:
    return ", ".join(map(_number, ids.split(", ")))


def _number(stored: str) -> str:
    """As on the page, "kasant:8" is "КАСАНТ № 8"."""
    source, colon, number = stored.partition(":")
    return f"{tr(*SOURCES[source])} № {number}" if colon and source in SOURCES else stored


_START = Column("started_at", ("Start", "Начало"), c.MOMENT, 17)
_DEVICE = Column("device", ("Device", "Устройство"), width=26)
_DESCRIPTION, *_OTHER_REMARKS = (
    Column(name, remark.title, width=44, hidden_if_empty=name != "description") for name, remark in REMARKS.items()
)
_NUMBERS = Column("ids", ("Numbers in the sources", "Номера в источниках"), width=30, spelt=_numbers)
_DURATION = Column(
    "duration_h", ("Duration, h; empty with no end", "Длительность, ч; пусто без окончания"), c.HUNDREDTHS, 15
)
_LOSS = Column("loss_h", ("Train-hours lost", "Потери, поездо-ч"), c.HUNDREDTHS)
_LISTED = "(SELECT coalesce(min(date_trunc('year', starts_at)), '-infinity') FROM report_periods WHERE asked)"
"""A report for one period lists the events since 1 January."""
_FAILURES = with_measured_loss("failures")
_CORRECTED_AT = "coalesce(failure_started_at, started_at)"
_CORRECTED_MONTH = f"strftime({_CORRECTED_AT}, '%Y-%m')"
_CORRECTED_LOSSES = ", ".join(
    f"{measured_loss(name, _CORRECTED_MONTH)} AS {name}" for name in ("loss_before_h", "loss_after_h")
)

_PARETO = f"""
    WITH compared AS (  -- a whole year is taken as such, since a very large one has no codes by month
        SELECT DISTINCT now, coalesce(whole.period, m.period) AS period
        FROM (SELECT *, count(*) OVER (PARTITION BY now) AS months FROM {MONTHS_COMPARED}) AS m
        LEFT JOIN report_periods AS whole ON whole.period = left(m.period, 4) AND whole.kind = 'year'
            AND months = date_diff('month', whole.starts_at, {LAST_MOMENT}) + 1
    ),
    counted AS (
        SELECT
            now, kind, events, repair_h::DECIMAL(38, 9) AS repair_h,
            {measured_loss(period="period::VARCHAR")}::DECIMAL(38, 9) AS loss_h,
            unnest(if(kind = 'prefailure', ['code', 'section'], ["grouping"::VARCHAR])) AS by_what,
            name, section, title
        FROM causes JOIN compared USING (period)
    ),
    totals AS (
        SELECT
            by_what, kind, if(by_what = 'section', section, name) AS name,
            CASE WHEN by_what = 'code' THEN title END AS title,
            coalesce(sum(events) FILTER (now), 0)::BIGINT AS events_now,
            coalesce(sum(events) FILTER (NOT now), 0)::BIGINT AS events_before,
            (sum(repair_h) FILTER (now))::DOUBLE AS repair_h, (sum(loss_h) FILTER (now))::DOUBLE AS loss_h
        FROM counted GROUP BY ALL
    )
    SELECT
        totals.* REPLACE (
            coalesce(name, '') AS name,
            CASE WHEN sum(events_before) OVER of_group > 0 THEN events_before END AS events_before
        ),
        period, generated,
        events_now / nullif(sum(events_now) OVER of_group, 0) AS share,
        sum(events_now) OVER (of_group ORDER BY events_now DESC, name NULLS LAST ROWS UNBOUNDED PRECEDING)
            / nullif(sum(events_now) OVER of_group, 0) AS running_share
    FROM totals, (SELECT period, generated FROM {MAIN_PERIOD})
    WINDOW of_group AS (PARTITION BY by_what, kind)
    QUALIFY sum(events_now) OVER of_group > 0
    ORDER BY list_position({list(GROUPINGS)}, by_what), list_position({list(EVENT_KINDS)}, kind), events_now DESC,
        totals.name NULLS LAST
"""


def _before_and_after(name: str, en: str, ru: str, number_format: str = "@", width: int = 13) -> list[Column]:
    return [
        Column(name.format("before"), (f"{en}, before", f"{ru}, было"), number_format, width),
        Column(name.format("after"), (f"{en}, after", f"{ru}, стало"), number_format, width),
    ]


SHEETS = [
    Sheet(
        order=72,
        tab=("What broke", "Что отказывало"),
        title=("What broke since 1 January, most frequent first", "Что отказывало с начала года, по убыванию частоты"),
        note=(
            "Each failure is counted once by device and once by cause. Last year is given for the same months, if "
            "all of them are whole in both years. A very large network has codes for the whole year only.",
            "Каждый отказ учтён один раз по устройству и один раз по причине. Прошлый год дан за те же месяцы, если "
            "все они полные в обоих годах. На очень большой сети коды даются только за год целиком.",
        ),
        reads=("causes",),
        query=_PARETO,
        columns=[
            Column("by_what", ("Grouped by", "Группировка"), width=22, words=GROUPINGS),
            Column("kind", ("Events", "События"), words=EVENT_KINDS),
            Column("name", ("Name", "Название"), width=32, words={**CAUSES, "": ("not stated", "не указано")}),
            Column("events_now", ("Number", "Число"), c.WHOLE, 9),
            Column("events_before", ("A year before", "Годом ранее"), c.WHOLE, 9),
            Column("share", ("Share", "Доля"), "0.0%", 8),
            Column("running_share", ("Running share", "Доля нарастающим итогом"), "0.0%"),
            Column("repair_h", ("Hours of repair", "Время устранения, ч"), c.HUNDREDTHS),
            _LOSS,
            Column("title", ("Wording in the classifier", "Формулировка классификатора"), width=60),
            Column("period", ("To the end of", "По конец периода"), width=11),
            c.SYNTHETIC,
        ],
        frozen_columns=3,
        optional=True,
    ),
    Sheet(
        order=73,
        tab=("Repeats", "Повторные отказы"),
        title=(f"Repeats: {TERMS['repeat'][0]}", f"Повторы: {TERMS['repeat'][1]}"),
        reads=("repeats", "failures"),
        query=f"""
            SELECT r.*, duration_h, loss_h, description, ids
            FROM {with_holder("repeats")} AS r JOIN {_FAILURES} USING (failure_id)
            WHERE r.started_at >= {_LISTED}
            ORDER BY r.started_at DESC, r.object, failure_id
        """,
        columns=[
            *(c.OBJECT, *c.HOLDER, _DEVICE, _START),
            Column("previous_started_at", ("The failure before", "Предыдущий отказ"), c.MOMENT, 17),
            Column("days_apart", ("Days between", "Дней между ними"), "0.0", 9),
            *(_DURATION, _LOSS, _DESCRIPTION, _NUMBERS),
        ],
        most_rows=10_000,
        optional=True,
    ),
    Sheet(
        order=18,
        tab=("Failures", "Отказы"),
        title=("Failures that count, newest first", "Учтённые отказы, начиная с последних"),
        reads=("failures", "corrections"),
        query=f"""
            SELECT * REPLACE (if(loss_h IS NULL AND trains_delayed = 0, NULL, trains_delayed) AS trains_delayed)
            FROM {with_holder(_FAILURES)}
            LEFT JOIN (
                SELECT failure_id, string_agg(reason, '; ' ORDER BY file, sheet, row) AS correction
                FROM corrections WHERE applied GROUP BY failure_id
            ) USING (failure_id)
            WHERE started_at >= {_LISTED}
            ORDER BY started_at DESC, object, failure_id
        """,
        columns=[
            *(c.OBJECT, c.RAILWAY, c.UNIT, _START, _DURATION),
            Column("category", ("Category", "Категория"), "0"),
            _LOSS,
            Column("trains_delayed", ("Trains delayed", "Задержано поездов"), c.WHOLE),
            Column("cause", ("Cause", "Причина"), width=19, words=CAUSES),
            Column("sources", ("Recorded by", "Источники"), width=24, spelt=_systems),
            *(_DEVICE, _DESCRIPTION, _NUMBERS, c.SECTION, *c.PLACE),
            Column("correction", ("Corrected, and why", "Причина корректировки"), width=50, hidden_if_empty=True),
            *_OTHER_REMARKS,
        ],
        for_reading=True,
        most_rows=10_000,
        optional=True,
    ),
    Sheet(
        order=76,
        tab=("Corrections", "Корректировки"),
        title=("Corrections, with the values before and after", "Корректировки: что было и что стало"),
        reads=("corrections",),
        query=f"""
            SELECT * REPLACE ({_CORRECTED_LOSSES}) FROM {with_holder("corrections", _CORRECTED_AT)}
            WHERE {_CORRECTED_AT} >= {_LISTED}
            ORDER BY started_at DESC, file, sheet, row, failure_id
        """,
        columns=[
            *(c.OBJECT, _START, c.UNIT),
            Column("action", ("Action", "Действие"), words=ACTIONS),
            Column("reason", ("Reason", "Причина"), width=50),
            Column("applied", ("Applied", "Применена"), width=11, tone="applied"),
            Column("fate", ("Outcome", "Итог"), width=36, words=CORRECTION_FATES),
            Column("object_after", ("Object, after", "Объект, стало"), width=30),
            *_before_and_after("category_{}", "Category", "Категория", "0", 11),
            *_before_and_after("duration_{}_h", "Duration, h", "Длительность, ч", c.HUNDREDTHS),
            *_before_and_after("loss_{}_h", "Train-hours", "Поездо-часы", c.HUNDREDTHS),
            Column("author", ("Decided by", "Кто решил"), width=20),
            Column("decided_on", ("Decided on", "Дата решения"), c.DAY),
            *c.PLACE[1:],
            Column("covers_from", ("The row covers from", "Строка действует с"), c.MOMENT, 17, hidden_if_empty=True),
            Column("covers_until", ("The row covers until", "Строка действует до"), c.MOMENT, 17, hidden_if_empty=True),
        ],
        optional=True,
    ),
    Sheet(
        order=77,
        tab=("Written off", "Списанные отказы"),
        title=("Failures written off, newest first", "Списанные отказы, начиная с последних"),
        note=WRITTEN_OFF,
        reads=("written_off",),
        query=f"""
            FROM {with_holder(with_measured_loss("written_off"))} WHERE started_at >= {_LISTED}
            ORDER BY started_at DESC, object, failure_id
        """,
        columns=[
            *(c.OBJECT, c.RAILWAY, c.UNIT, _START, _DURATION),
            Column("category", ("Category", "Категория"), "0"),
            Column("loss_h", ("Train-hours not counted", "Не учтено поездо-ч"), c.HUNDREDTHS),
            Column("reason", ("Why it does not count", "Почему не учтён"), width=36, words=REASONS),
            Column("correction", ("The correction's reason", "Причина корректировки"), width=40, hidden_if_empty=True),
            *(_DEVICE, _DESCRIPTION, _NUMBERS, c.SECTION, *c.PLACE),
        ],
        most_rows=10_000,
        optional=True,
    ),
    Sheet(
        order=78,
        tab=("Share written off", "Доля списанных"),
        title=("The share of failures written off, since 1 January", "Доля списанных отказов с начала года"),
        note=WRITTEN_OFF,
        reads=("written_off_shares",),
        query=f"""
            SELECT s.* REPLACE ({measured_loss(period="period::VARCHAR")} AS loss_h), generated
            FROM {scoped("written_off_shares")} AS s JOIN report_periods USING (period)
            WHERE priority = 1 OR kind = 'year' AND NOT EXISTS (FROM report_periods WHERE asked)
            QUALIFY bool_or(written_off > 0 OR others_share > 0) OVER (PARTITION BY period)
            ORDER BY priority, scope_id
        """,
        columns=[
            *(c.PERIOD, Column("scope", ("Level", "Уровень"), words=SCOPES), *c.HOLDER),
            Column("recorded", ("Failures recorded", "Записано отказов"), c.WHOLE),
            Column("written_off", ("Written off", "Списано"), c.WHOLE),
            Column("share", ("Share", "Доля"), "0.0%"),
            Column("others_share", ("Share in the rest of the network", "Доля в остальной сети"), "0.0%"),
            Column("by_cause", ("For their cause", "По причине"), c.WHOLE),
            Column("by_service", ("As another service's", "За другой службой"), c.WHOLE),
            Column("by_correction", ("By a correction", "По корректировке"), c.WHOLE),
            Column("loss_h", ("Train-hours not counted", "Не учтено поездо-ч"), c.HUNDREDTHS),
            c.SYNTHETIC,
        ],
        optional=True,
    ),
]
