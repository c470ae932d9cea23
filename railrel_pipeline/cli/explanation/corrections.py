"""Corrections, each with the figures that it changed."""

from collections.abc import Iterator, Sequence

from railrel_pipeline.cli.explanation.text import figures, first, moment, place
from railrel_pipeline.core.messages import tr
from railrel_pipeline.publishing.published import Row
from railrel_pipeline.schemas.events import CORRECTION_FATES

WHEN = "coalesce(failure_started_at, started_at)"
_FIELDS = {
    "object_{}": ("object", "объект"),
    "category_{}": ("category", "категория"),
    "duration_{}_h": ("hours", "часов"),
    "loss_{}_h": ("train-hours", "поездо-часов"),
}


def lines(corrections: Sequence[Row], *, whole: bool) -> Iterator[str]:
    if corrections:
        yield tr(f"Corrections: {len(corrections)}", f"Корректировки: {len(corrections)}")
        dated = [f"  {moment(row['failure_started_at'] or row['started_at'])}  {row['object']}" for row in corrections]
        yield from first([f"{start}: {told(row)}" for start, row in zip(dated, corrections, strict=True)], whole=whole)


def told(row: Row) -> str:
    decided = [row["author"], row["decided_on"] and f"{row['decided_on']:%Y-%m-%d}"]
    origin = ", ".join(filter(None, [*decided, place({**row, "source": "reference"})]))
    return f"{_effect(figures(row))}. " + tr("Reason", "Причина") + f": {row['reason']} ({origin})"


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
        if value(field, "before") != value(field, "after")
    ]
    return ", ".join(changes) or tr("changes nothing", "ничего не меняет")
