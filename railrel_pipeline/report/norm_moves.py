"""Why a norm differs from last year's, in a sentence. It names the stored values that changed, and computes none."""

from collections.abc import Iterator

from railrel_pipeline.core.messages import tr
from railrel_pipeline.publishing.published import Row
from railrel_pipeline.report.phrases import capital, number


def _went(row: Row, name: str, en: str, ru: str, digits: int = 2) -> Iterator[str]:
    """A clause if the value is known in both years and reads otherwise. `{}` stands for "from … to …"."""
    values = row[f"{name}_before"], row[name]
    if None not in values:
        before, now = (value if isinstance(value, str) else number(value, digits) for value in values)
        if before != now:
            yield tr(en, ru).format(tr(f"from {before} to {now}", f"с {before} до {now}"))


def _group(row: Row) -> Iterator[str]:
    if row["line_group_before"] != row["line_group"]:
        yield tr(
            "it passed from line group {line_group_before} to {line_group}",
            "объект перешёл из группы линий {line_group_before} в {line_group}",
        ).format_map(row)


def _mean(row: Row) -> Iterator[str]:
    return _went(
        row,
        "mean_failures12",
        "the group's mean went {} failures a year",
        "среднее по группе изменилось {} отказа в год",
    )


def _frequency(row: Row) -> Iterator[str]:
    for step in _went(row, "failures12_per_year", "f′ stepped {}", "f′ изменилось {}", 0):
        yield tr(", so ", ", поэтому ").join([*_mean(row), step])


def _regulation(row: Row) -> Iterator[str]:
    return _went(row, "regulation_repair_h", "its regulation time went {} h", "регламентное время изменилось {} ч")


def _losses(row: Row) -> Iterator[str]:
    yield from _group(row)
    yield from _frequency(row)
    yield from _went(
        row,
        "loss_per_failure_h",
        "the group's allowed loss per failure, П′, went {} train-h",
        "допустимые потери на отказ в группе, П′, изменились {} поездо-ч",
    )


def _unrounded(row: Row, name: str) -> Iterator[str]:
    return _went(
        row, name, "before it is rounded up, the allowance went {}", "до округления вверх допуск изменился {}", 3
    )


def _failures(row: Row) -> Iterator[str]:
    yield from _group(row)
    if row["no_root"] != row["no_root_before"] and None not in (row["no_root"], row["no_root_before"]):
        yield tr(
            "in one of the two years the queue model gave no rate, and the group's f′ was allowed",
            "в одном из двух лет модель очереди не дала интенсивности, и допуском стало f′ группы",
        )
    if row["no_root"] and row["no_root_before"]:
        yield from _frequency(row)
        return
    yield from _went(row, "trains_per_day", "its trains a day went {}", "число поездов в сутки изменилось {}", 0)
    yield from _regulation(row)
    yield from _mean(row)
    yield from _went(
        row,
        "times_the_mean",
        "the multiple of the group's mean that the queue model gives it went {}",
        "отношение его допуска к среднему по группе, которое даёт модель очереди, изменилось {}",
        1,
    )
    yield from _unrounded(row, "failures12_unrounded")
    if row["capped"] or row["capped_before"]:
        yield from _went(
            row,
            "failures12_cap",
            "the cap, which is the group's highest yearly count, went {}",
            "предел — наибольшее годовое число отказов в группе — изменился {}",
            0,
        )


def _incidents(row: Row) -> Iterator[str]:
    yield from _group(row)
    if row["has_stdm"] != row["has_stdm_before"] and None not in (row["has_stdm"], row["has_stdm_before"]):
        yield (
            tr("СТДМ now watches it, so pre-failures are allowed for", "объект теперь под СТДМ, и учтены предотказы")
            if row["has_stdm"]
            else tr("it no longer counts as watched by СТДМ", "объект больше не считается охваченным СТДМ")
        )
    yield from _went(
        row,
        "failures12_allowed",
        "the computed allowance of failures went {}",
        "расчётный допуск отказов изменился {}",
        0,
    )
    yield from (
        _went(row, "kp", "incidents per failure, kp, went {}", "число инцидентов на отказ, kp, изменилось {}", 1)
    )
    if row["failures12_allowed"] == row["failures12_allowed_before"]:
        yield from _unrounded(row, "incidents_unrounded")


def _repair(row: Row, of: str) -> Iterator[str]:
    if rule := list(_went(row, "repair_norm", "the setting repair_norm went {}", "параметр repair_norm изменён {}")):
        yield from rule
        return
    yield from _regulation(row)
    if row["repair_norm"] == "triangular":
        yield from _went(
            row,
            f"band_mean{of}_h",
            "the mean repair of objects with a like regulation time went {} h",
            "среднее время устранения у объектов с близким регламентным временем изменилось {} ч",
        )
    if row["repair_norm"] == "attainable":
        yield from _went(
            row,
            f"peer_mean{of}_h",
            "its peers' recent mean repair went {} h",
            "недавнее среднее время устранения у сходных объектов изменилось {} ч",
        )


def cause_of_move(row: Row) -> str:
    """Of a row of `norm_reviews` joined with its row of `norm_moves`."""
    if row["decided"]:
        return tr("A decision sets it.", "Норма задана решением.")
    if row["previous_decided"]:
        return tr(
            "Last year's norm was set by a decision, and a decision holds for one year.",
            "Прошлогодняя норма была задана решением, а решение действует один год.",
        )
    clauses = {
        "loss_h": _losses(row),
        "lambda12": _failures(row),
        "lambda_incidents": _incidents(row),
        "repair12_h": _repair(row, "12"),
        "repair_h": _repair(row, ""),
    }
    if said := "; ".join(clauses.get(row["indicator"], ())):
        return f"{said if said.startswith('f′') else capital(said)}."
    return tr(
        "`railrel explain --all` derives the norms of both years.",
        "Вывод норм обоих лет покажет `railrel explain --all`.",
    )
