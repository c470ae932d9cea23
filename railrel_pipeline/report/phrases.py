"""Numbers, periods and explanations in words, which the workbook and `explain` share."""

from datetime import timedelta

from railrel_pipeline.catalog.indicators import HOURS, INDICATORS, NOT_JUDGED, Indicator
from railrel_pipeline.core.messages import tr
from railrel_pipeline.publishing.published import Row
from railrel_pipeline.report.digits import digits_apart, fixed
from railrel_pipeline.report.figures import Figures
from railrel_pipeline.report.standing_words import ECHO
from railrel_pipeline.report.words import (
    CAUSES,
    MONTHS,
    NORM_STATUSES,
    PARTLY_HELD,
    PERIOD_PARTS,
    TERMS,
)

_YEAR_H = 8760


def number(value: float, digits: int) -> str:
    """With no decimal places asked for, a value that is not whole, such as a yearly mean, still shows two."""
    return fixed(value, digits or (0 if value == round(value) else 2)).replace(".", tr(".", ","))


def digits_of_verdict(row: Row, digits: int) -> int:
    """The decimal places of a row's `actual` and `norm`: more than usual if a missed norm would else read as met."""
    needed = digits_apart((row["actual"], row["norm"]), digits or 2) if row["met"] is False else 0
    return needed if needed > (digits or 2) else digits


def digits_of_percent(row: Row, digits: int) -> int:
    """Likewise, so that a missed norm does not read 100."""
    return digits_apart((row["percent"], 100), digits) if row["met"] is False else digits


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def term(name: str) -> str:
    return tr(*TERMS[name])


def month_name(month: int) -> str:
    return tr(*MONTHS[month - 1])


def period_name(period: Row) -> str:
    name, year = period["period"], period["period"][:4]
    if name[5:] in PERIOD_PARTS:
        return f"{tr(*PERIOD_PARTS[name[5:]])} {year}"
    return tr(name, f"{name} год") if name == year else tr(name, f"{name} годы").replace("-", "–")


def year_so_far(period: Row) -> str:
    day = _last_day(period)
    return tr(f"The year so far, to {day}", f"С начала года по {day}")


def _last_day(period: Row) -> str:
    return f"{period['ends_at'] - timedelta(microseconds=1):%d.%m.%Y}"


def standing(period: Row) -> str:
    """What the figures of a row of `report_periods` rest on."""
    year, status = period["norm_year"], tr(*NORM_STATUSES[period["norm_status"]])
    first, last = f"{period['starts_at']:%d.%m.%Y}", _last_day(period)
    sentences = [
        tr(f"Norms of {year}: {status}.", f"Нормы {year} года: {status}.")
        if year
        else tr("This period has no norms, so nothing is judged.", "Норм на этот период нет, поэтому он без оценки.")
    ]
    if count := period["decisions"]:
        sentences.append(tr(f"Objects with a decided norm: {count}.", f"Объектов с нормой по решению: {count}."))
    if not period["complete"] and not period["has_gap"]:
        sentences.append(tr(f"The data cover only {first} to {last}.", f"Данные есть только с {first} по {last}."))
    if period["in_sample"]:
        sentences.append(tr("The norms were derived from this very period.", "Нормы выведены из этого же периода."))
    if period["generated"]:
        sentences.append(tr("SYNTHETIC DATA.", "СИНТЕТИЧЕСКИЕ ДАННЫЕ."))
    return " ".join(sentences)


def verdict(met: bool | None, not_judged: str | None = None) -> str:
    if met is not None:
        return tr("met", "выполнена") if met else tr("EXCEEDED", "НАРУШЕНА")
    why = f": {tr(*NOT_JUDGED[not_judged])}" if not_judged else ""
    return term("not_judged") + why


def chance(beyond: bool | None) -> str:
    """Of an exceeded norm."""
    return "" if beyond is None else term("beyond_chance" if beyond else "may_be_chance")


def missed_norm(row: Row) -> str:
    """A row of `figures.object_results`, as in "failures 1–2: 5 against 2 (new)"."""
    indicator = INDICATORS[row["indicator"]]
    shown, digits, _ = as_shown(row, indicator.measure.object_digits)
    actual, norm = (number(shown[name], digits) for name in ("actual", "norm"))
    if indicator.as_downtime or indicator.measure == HOURS:
        actual += tr(" h", " ч")
    notes = [tr("new", "впервые") if row["newly_exceeded"] else "", chance(row["beyond_chance"] or None)]
    noted = ", ".join(filter(None, notes))
    compared = tr(f"{actual} against {norm}", f"{actual} при норме {norm}")
    return f"{tr(*indicator.short_words)}: {compared}" + (noted and f" ({noted})")


def as_shown(row: Row, digits: int) -> tuple[Row, int, int]:
    """A verdict of an object or a scope, with the decimal places of its figures and of its per cent.

    Availability becomes hours down and hours allowed: of a year for an object, and of its period for a scope.
    """
    indicator = INDICATORS[row["indicator"]]
    percent_digits = indicator.measure.percent_digits
    if indicator.as_downtime:
        row, digits, percent_digits = _as_downtime(row), 2, 1
    row = row | {"norm": row["norm"] or None}  # a norm of 0 was derived from no data
    return row, digits_of_verdict(row, digits), digits_of_percent(row, percent_digits)


def _as_downtime(row: Row) -> Row:
    if "down_h" in row:
        down, allowed = row["down_h"], row["down_allowed_h"]
    else:
        down, allowed = (None if row[name] is None else (1 - row[name]) * _YEAR_H for name in ("actual", "norm"))
    percent = 100 * down / allowed if down is not None and allowed else None
    return row | {"actual": down, "norm": allowed, "percent": percent}


def name_of(indicator: Indicator, *, of_objects: bool = True) -> str:
    """What the figures of `as_shown` are. An object's events are counted, and a scope's are a rate."""
    return tr(*(indicator.short_words if of_objects or indicator.measure.scope_factor == 1 else indicator.words))


def name_of_norm(indicator: Indicator) -> str:
    """What an object's norm is, as it is stored."""
    return tr(*(indicator.words if indicator.as_downtime else indicator.short_words))


def label(indicator: Indicator, *, of_objects: bool = True) -> str:
    return f"{name_of(indicator, of_objects=of_objects)} ({indicator.symbol})"


def label_of_norm(indicator: Indicator) -> str:
    return f"{capital(name_of_norm(indicator))} ({indicator.symbol}), {tr(*indicator.measure.of_object)}"


def measure(indicator: Indicator, *, of_objects: bool) -> str:
    """The unit of the figures of `as_shown`."""
    if indicator.as_downtime:
        return tr(*HOURS.of_object)
    return tr(*(indicator.measure.of_object if of_objects else indicator.measure.of_scope))


def echoes(figures: Figures) -> str:
    """Empty where no indicator is left out for repeating another."""
    pairs = ((INDICATORS[name], INDICATORS[str(INDICATORS[name].widens)]) for name in figures.echoes)
    return " ".join(tr(*ECHO).format(twin=capital(label(twin)), first=label(first)) for twin, first in pairs)


def what_broke(row: Row) -> str:
    """The name of a device or a cause."""
    if row["name"] is None:
        return tr("not stated", "не указано")
    return tr(*CAUSES[row["name"]]) if row["grouping"] == "cause" and row["name"] in CAUSES else str(row["name"])


def what_broke_title(figures: Figures) -> str:
    if figures.grouping == "device":
        return tr("Failures since 1 January, by device", "Отказы с начала года по устройствам")
    return tr("Failures since 1 January, by cause", "Отказы с начала года по причинам")


def repeats(count: int) -> str:
    return tr(
        f"Repeat failures since 1 January ({term('repeat')}): {count}.",
        f"Повторных отказов с начала года ({term('repeat')}): {count}.",
    )


def objects_over(figures: Figures) -> str:
    over, judged = len(figures.worst), figures.objects_judged
    if not judged:
        return tr("No object is judged", "Все объекты без оценки")
    if figures.period["last_month"]:
        return tr(
            "{}: objects over a yearly norm, {} of {}", "{}: объектов с нарушением годовой нормы — {} из {}"
        ).format(year_so_far(figures.period), over, judged)
    return tr(f"Objects over a norm: {over} of {judged}", f"Объектов с нарушением нормы: {over} из {judged}")


def count_headings() -> list[str]:
    return [
        tr("judged", "оценено"),
        tr("over the norm", "сверх нормы"),
        tr("new in the period", "впервые за период"),
        term("beyond_chance"),
        term("not_judged"),
    ]


def counts(figures: Figures, indicator: str) -> list[int | None]:
    """Under `count_headings`; None where a count has no meaning."""
    row = figures.counts[indicator]
    over, newly = (row["over"], row["newly"]) if row["judged"] else (None, None)
    return [
        row["judged"],
        over,
        newly if figures.period["last_month"] else None,
        row["beyond_chance"],
        row["not_judged"],
    ]


def as_a_whole() -> str:
    return tr("As a whole, against norms pro-rated to the time", "В целом, по нормам, приведённым ко времени")


def scope_headings() -> list[str]:
    return [tr("actual", "факт"), tr("norm", "норма"), "%"]


def why_not_judged(figures: Figures, *, gaps_only: bool = False) -> str:
    """Empty where everything is judged."""
    labels: dict[str, list[str]] = {}
    for name, indicator in INDICATORS.items():
        for reason in () if name in figures.echoes else figures.counts.get(name, {}).get("reasons") or ():
            labels.setdefault(reason, []).append(label(indicator))
    if gaps_only:
        labels.pop("no_failures", None)
    reasons = "; ".join(f"{', '.join(which)} — {tr(*NOT_JUDGED[reason])}" for reason, which in labels.items())
    return f"{capital(term('not_judged'))}: {reasons}." if reasons else ""


def newly_over(figures: Figures, most: int = 6) -> str:
    """Empty for a year or a window."""
    if not figures.period["last_month"] or not figures.objects_judged:
        return ""
    names = [missed[0]["object"] for missed in figures.worst if any(row["newly_exceeded"] for row in missed)]
    if not names:
        return tr("No norm was newly exceeded in this period.", "Новых нарушений норм за этот период нет.")
    return tr("Objects that went over a norm in this period", "Объекты с новым нарушением нормы за этот период") + (
        _listed(names, most)
    )


def used_up(figures: Figures, most: int = 6) -> str:
    """Empty where there are none, and for a window, whose figures are yearly means."""
    if not figures.used_up or figures.period["kind"] == "window":
        return ""
    return tr(
        "Objects that have used their whole allowance of failures 1–2",
        "Объекты, исчерпавшие годовую норму отказов 1–2 кат.",
    ) + _listed(figures.used_up, most)


def _listed(names: list[str], most: int) -> str:
    if not most:
        return f": {len(names)}."
    return f" ({len(names)}): " + "; ".join(names[:most]) + ("; …" if len(names) > most else ".")


def partly_held(figures: Figures, most: int = 12) -> str:
    """Empty where the scope held each of its objects throughout."""
    held = [f"{row['object']} ({row['first_day']:%d.%m.%Y}–{row['last_day']:%d.%m.%Y})" for row in figures.partly_held]
    listed = "; ".join(held[:most]) + ("; …" if len(held) > most else "")
    sentence = tr(f"Held for a part of the time: {listed}.", f"В составе подразделения не всё время: {listed}.")
    return f"{sentence} {tr(*PARTLY_HELD)}" if held else ""


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1].rstrip() + "…"
