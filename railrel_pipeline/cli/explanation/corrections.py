"""Corrections, each with the figures that it changed, and the failures that were written off."""

from collections.abc import Iterator, Sequence

from railrel_pipeline.cli.explanation.text import figures, first, moment, place
from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.publishing.published import Row, fetch_rows
from railrel_pipeline.report.views import MAIN_PERIOD, scoped, with_measured_loss
from railrel_pipeline.schemas.events import CORRECTION_FATES, REASONS

WHEN = "coalesce(failure_started_at, started_at)"
_WRITTEN_OFF = with_measured_loss("written_off")
_FIELDS = {
    "object_{}": ("object", "объект"),
    "category_{}": ("category", "категория"),
    "duration_{}_h": ("hours", "часов"),
    "loss_{}_h": ("train-hours", "поездо-часов"),
}


def lines(corrections: Sequence[Row], *, whole: bool) -> Iterator[str]:
    if corrections:
        yield tr(f"Corrections: {len(corrections)}", f"Корректировки: {len(corrections)}")
        dated = [
            f"  {moment(row['failure_started_at'] or row['started_at'])}  {row['object'] or row['named_unit']}"
            for row in corrections
        ]
        yield from first([f"{start}: {told(row)}" for start, row in zip(dated, corrections, strict=True)], whole=whole)


def told(row: Row) -> str:
    decided = [row["author"], row["decided_on"] and f"{row['decided_on']:%Y-%m-%d}"]
    origin = ", ".join(filter(None, [*decided, place({**row, "source": "reference"})]))
    effect = _effect(figures(row))
    if row["covers_until"]:
        stretch = f"{moment(row['covers_from'])} – {moment(row['covers_until'])}"
        effect += tr(f"; the row covers {stretch}", f"; строка охватывает время {stretch}")
    return f"{effect}. " + tr("Reason", "Причина") + f": {row['reason']} ({origin})"


def _effect(row: Row) -> str:
    def value(field: str, side: str) -> object:
        return "—" if row[field.format(side)] is None else row[field.format(side)]

    if not row["applied"]:
        return tr("NOT APPLIED: {}", "НЕ ПРИМЕНЕНА: {}").format(tr(*CORRECTION_FATES[row["fate"]]))
    if row["action"] == "exclude":
        was = ", ".join(f"{tr(*_FIELDS[field])} {value(field, 'before')}" for field in list(_FIELDS)[1:])
        return tr(f"excluded (it had {was})", f"исключён (было: {was})")
    changes = [
        f"{tr(*words)} {value(field, 'before')} → {value(field, 'after')}"
        for field, words in _FIELDS.items()
        if value(field, "before") != value(field, "after") and _is_its_own(row, field)
    ]
    if row["action"] == "include":
        changes.insert(0, tr("charged back", "возвращён в учёт"))
    return ", ".join(changes) or tr("changes nothing", "ничего не меняет")


def _is_its_own(row: Row, field: str) -> bool:
    """Another row may have changed the same failure. An earlier edition does not say which."""
    return row["changes"] is None or field.partition("_")[0] in row["changes"].split()


def written_off(failures: Sequence[Row], *, whole: bool) -> Iterator[str]:
    """`failures` are rows of `written_off`."""
    if failures:
        yield tr(f"Failures written off: {len(failures)}", f"Списанные отказы: {len(failures)}")
        yield from first([_written_off(figures(row)) for row in failures], whole=whole)


def _written_off(row: Row) -> str:
    why = ": ".join(filter(None, [tr(*REASONS[row["reason"]]), row["correction"]]))
    hours = "" if row["loss_h"] is None else tr(", {loss_h} train-h", ", {loss_h} поездо-ч")
    lost = (tr("category {category}", "категория {category}") + hours).format_map(row)
    return f"  {moment(row['started_at'])}  {row['object']}: {lost}; {why} ({place(row)})"


def written_off_by_scope(con: Connection, *, whole: bool) -> Iterator[str]:
    """The share of the report's own scope, and on request its failures."""
    query = f"FROM {scoped('written_off_shares')} JOIN {MAIN_PERIOD} USING (period) WHERE scope_id = 0"
    for row in fetch_rows(con, f"{query} AND (written_off > 0 OR others_share > 0)"):
        row["since"] = row["starts_at"].year
        others = tr("; elsewhere in the network, {others_share:.0%}", "; в остальной сети — {others_share:.0%}")
        yield (
            tr(
                "Written off since 1 January {since}: {written_off} of {recorded} failures, or {share:.0%}",
                "Списано отказов с 1 января {since} года: {written_off} из {recorded}, или {share:.0%}",
            )
            + ("." if row["others_share"] is None else f"{others}.")
        ).format_map(row)
        if whole:
            listed = f"FROM {_WRITTEN_OFF} WHERE year(started_at) >= {row['since']} ORDER BY started_at, failure_id"
            yield from (_written_off(figures(failure)) for failure in fetch_rows(con, listed))
