"""A comparison of two results as lists of text."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.text_table import printable, text_table
from railrel_pipeline.publishing.changes import Changes
from railrel_pipeline.publishing.comparison import FLIPPED, Comparison, Results
from railrel_pipeline.publishing.published import Row
from railrel_pipeline.report.digits import digits_apart, significant
from railrel_pipeline.report.words import TERMS
from railrel_pipeline.schemas.decisions import DECIDABLE

_DIGITS = 7


def _digits(*values: object) -> int:
    return digits_apart((value for value in values if isinstance(value, float)), _DIGITS, significant)


def _shown(value: object, digits: int = _DIGITS) -> str:
    if value is None:
        return "—"
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    if isinstance(value, float):
        return significant(value, digits)
    return str(value)


def _moved(before: object, after: object, digits: int | None = None) -> str:
    digits = digits or _digits(before, after)
    return _shown(before, digits) if before == after else f"{_shown(before, digits)} → {_shown(after, digits)}"


def _verdict(met: bool | None) -> str:
    if met is None:
        return tr(*TERMS["not_judged"])
    return tr("met", "выполнена") if met else tr("not met", "не выполнена")


def _change(word: str) -> str:
    return tr(word, {"added": "добавлено", "removed": "удалено", "changed": "изменено"}[word])


def _details(row: Row, telling: Sequence[str]) -> str:
    """Of a changed row, the columns that differ; of an added or removed one, those that tell what it was."""
    before, after = row["before"], row["after"]
    if before and after:
        return "; ".join(
            f"{name}: {_moved(before[name], after[name])}" for name in after if before[name] != after[name]
        )
    values = before or after
    return "; ".join(f"{name}: {_shown(values[name])}" for name in telling if values.get(name) is not None)


def _section(title: str, total: int, headings: Sequence[str], rows: Sequence[Sequence[object]]) -> Iterator[str]:
    if not total:
        return
    yield ""
    yield f"{title}: {total}"
    yield from text_table(headings, rows, indent="  ")
    if total > len(rows):
        rest = total - len(rows)
        yield tr(f"  … and {rest} more; --all lists them.", f"  … и ещё {rest}; полный список — с ключом --all.")


def _listed(comparison: Comparison, rows: str, order: str, limit: int | None) -> tuple[int, list[Row]]:
    query = f"FROM {rows} ORDER BY {order}" + (f" LIMIT {limit}" if limit else "")
    return comparison.count(rows), comparison.rows(query)


def _side(letter: str, results: Results) -> str:
    manifest = results.manifest
    if not manifest.published_at:
        return printable(f"{letter}: {results.folder}")
    when = _shown(datetime.fromisoformat(manifest.published_at))
    return printable(
        tr(
            f"{letter}: {results.folder}, published {when}, as of {manifest.as_of}",
            f"{letter}: {results.folder}, публикация {when}, расчёт на {manifest.as_of}",
        )
    )


def comparison_text(comparison: Comparison, limit: int | None) -> Iterator[str]:
    yield _side("A", comparison.before)
    yield _side("B", comparison.after)
    changes = Changes.of(comparison)
    if not changes:
        yield tr(
            "Their verdicts, norms, failures, files and settings are the same.",
            "Оценки, нормы, отказы, файлы и параметры совпадают.",
        )
        return
    yield from changes.result_lines()
    yield from _verdicts(comparison, limit)
    yield from _other_verdicts(comparison, limit)
    yield from _norms(comparison, limit)
    yield from _changed_rows(comparison, limit)
    yield from _files_and_settings(comparison, limit)


def _verdicts(comparison: Comparison, limit: int | None) -> Iterator[str]:
    headings = tr("period|object|indicator|verdict|actual|norm", "период|объект|показатель|оценка|факт|норма")
    titles = {
        "closed": tr("Verdicts that flipped in closed periods", "Изменившиеся оценки закрытых периодов"),
        "NOT closed": tr("Verdicts that flipped in open periods", "Изменившиеся оценки текущих периодов"),
    }
    for which, title in titles.items():
        # Whole years first: they are what a unit is judged by.
        order = "length(period) > 4, period DESC, object, indicator"
        total, rows = _listed(comparison, f"({FLIPPED} AND {which})", order, limit)
        cells = [[row["period"], row["object"], row["indicator"], *_flip(row)] for row in rows]
        yield from _section(title, total, headings.split("|"), cells)


def _flip(row: Row) -> list[str]:
    digits = _digits(*(row[f"{name}_{side}"] for name in ("actual", "norm") for side in ("before", "after")))
    return [
        _moved(_verdict(row["met_before"]), _verdict(row["met_after"])),
        _moved(row["actual_before"], row["actual_after"], digits),
        _moved(row["norm_before"], row["norm_after"], digits),
    ]


def _other_verdicts(comparison: Comparison, limit: int | None) -> Iterator[str]:
    headings = tr("period|whose|indicator|verdict|actual|norm", "период|чья оценка|показатель|оценка|факт|норма")
    variants = {"": "", "pooled": tr(", pooled norm", ", объединённая норма"), "per_km": tr(", for 1 km", ", на 1 км")}
    order = "NOT closed, length(period) > 4, period DESC, name, scope, indicator, variant"
    total, rows = _listed(comparison, "other_flips", order, limit)
    cells = [
        [
            row["period"] or tr("all years", "все годы"),
            tr("the network", "вся сеть") if row["scope"] == "network" else row["name"] or "—",
            row["indicator"] + variants[row["variant"]],
            *_flip(row),
        ]
        for row in rows
    ]
    title = tr(
        "Verdicts of units, track and power supply that flipped",
        "Изменившиеся оценки подразделений, пути и электроснабжения",
    )
    yield from _section(title, total, headings.split("|"), cells)


def _norms(comparison: Comparison, limit: int | None) -> Iterator[str]:
    total, rows = _listed(
        comparison, "moved_norms", "NOT (decided_before OR decided_after), norm_year DESC, object, norm", limit
    )
    cells = [[str(row["norm_year"]), row["object"], row["norm"], _moved_norm(row)] for row in rows]
    headings = tr("year|object|norm|value", "год|объект|норма|значение").split("|")
    yield from _section(tr("Norms that moved", "Изменившиеся нормы"), total, headings, cells)


def _moved_norm(row: Row) -> str:
    decided = tr(" (decided)", " (по решению)")
    sides, digits = ("before", "after"), _digits(row["before"], row["after"])
    return " → ".join(_shown(row[side], digits) + (decided if row[f"decided_{side}"] else "") for side in sides)


def _changed_rows(comparison: Comparison, limit: int | None) -> Iterator[str]:
    headings = tr("change|object|date|details", "изменение|объект|дата|подробности").split("|")
    sections = [
        ("failures", tr("Failures", "Отказы"), ("category", "duration_h", "loss_h", "sources")),
        ("objects", tr("Register rows", "Строки реестра"), ("unit", "railway", "section", "line_class")),
        ("corrections", tr("Corrections", "Корректировки"), ("action", "reason", "author", "applied")),
        ("decisions", tr("Decisions on norms", "Решения о нормах"), (*DECIDABLE, "reason", "author")),
        ("actions", tr("Actions", "Мероприятия"), ("id", "kind", "owner", "due_on", "done_on")),
    ]
    for table, title, telling in sections:
        total, rows = _listed(comparison, f"changed_{table}", "ALL", limit)
        cells = [
            [
                _change(row["change"]),
                _shown(row["object"]),
                _shown(row.get("started_at") or row.get("valid_from") or row.get("year")),
                ": ".join(filter(None, [row.get("description"), _details(row, telling)])),
            ]
            for row in rows
        ]
        yield from _section(title, total, headings, cells)


def _files_and_settings(comparison: Comparison, limit: int | None) -> Iterator[str]:
    files = comparison.changed_files()
    cells = [[_change(change), file] for change, file in files[:limit]]
    yield from _section(tr("Files", "Файлы"), len(files), tr("change|file", "изменение|файл").split("|"), cells)
    settings = comparison.changed_settings()
    cells = [[key, _moved(before, after)] for key, before, after in settings]
    headings = tr("setting|value", "параметр|значение").split("|")
    yield from _section(tr("Settings", "Параметры"), len(settings), headings, cells)
