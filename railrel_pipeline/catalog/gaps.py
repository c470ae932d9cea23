"""What is said of a gap in the exports, in the same words wherever it shows."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any

from railrel_pipeline.core.messages import tr
from railrel_pipeline.schemas.gaps import RECORD_KINDS

Gap = Mapping[str, Any]
"""A row of `data_gaps`."""

IN_ORDER = "ORDER BY scope <> 'network', ends_at DESC, kind <> 'failures', kind, source, railway, unit"
"""Those that change the figures first, and of them the latest."""
_OF_INCIDENTS = (
    "In a period that includes that time, λи is judged only where it is exceeded.",
    "За периоды, куда входит это время, норма λи оценивается, только если она нарушена.",
)
_CONSEQUENCES = {
    "failures": (
        "In a period that includes that time, a norm is judged only where it is exceeded.",
        "За периоды, куда входит это время, норма оценивается, только если она нарушена.",
    ),
    "delays": (
        "In a period that includes that time, По is judged only where it is exceeded.",
        "За периоды, куда входит это время, норма По оценивается, только если она нарушена.",
    ),
    "prefailures": _OF_INCIDENTS,
    "deviations": _OF_INCIDENTS,
}


def _days(gap: Gap) -> tuple[str, str]:
    return f"{gap['starts_at']:%d.%m.%Y}", f"{gap['ends_at'] - timedelta(days=1):%d.%m.%Y}"


def gap_words(gap: Gap) -> tuple[str, str]:
    """What is missing, and what follows from that, in English and Russian."""
    en, ru = RECORD_KINDS[gap["kind"]]
    first, last = _days(gap)
    if gap["ends_the_data"]:
        day = f"{gap['starts_at'] - timedelta(days=1):%d.%m.%Y}"
        return (
            f"There are no records of {en} since {first}. The figures go only up to {day}.",
            f"С {first} нет записей {ru}. Показатели рассчитаны только по {day}.",
        )
    if gap["scope"] == "network":
        then_en, then_ru = _CONSEQUENCES[gap["kind"]]
        return (
            f"There are no records of {en} from {first} to {last}. {then_en}",
            f"С {first} по {last} нет записей {ru}. {then_ru}",
        )
    name = gap[gap["scope"]]
    return (
        f"{name}: no records of {en} from {first} to {last}. If an export is missing, the figures look too good.",
        f"{name}: с {first} по {last} нет записей {ru}. Если не хватает выгрузки, показатели выглядят лучше настоящих.",
    )


def gap_texts(gaps: Sequence[Gap], most: int) -> list[str]:
    texts = [tr(*gap_words(gap)) for gap in gaps[:most]]
    more = len(gaps) - most
    rest = tr(f"Other gaps, listed in data_gaps: {more}.", f"Других пропусков (см. data_gaps): {more}.")
    return [*texts, rest] if more > 0 else texts


def gap_in_norms(gap: Gap) -> str:
    """Of a gap in the years from which norms are derived."""
    en, ru = RECORD_KINDS[gap["kind"]]
    first, last = _days(gap)
    if gap["scope"] == "network":
        return tr(
            f"The norms are derived without the time from {first} to {last}, which has no records of {en}.",
            f"Нормы выведены без учёта времени с {first} по {last}: за него нет записей {ru}.",
        )
    name = gap[gap["scope"]]
    return tr(
        f"{name} has no records of {en} from {first} to {last}, and the norms take that for a time without any.",
        f"{name}: с {first} по {last} нет записей {ru}, и в нормах это принято за их отсутствие.",
    )


def gap_advice() -> str:
    return tr(
        "Add the missing exports. If they are complete and that time was truly quiet, set `data_end` in railrel.toml.",
        "Добавьте недостающие выгрузки. Если они полны и событий действительно не было, задайте `data_end` в "
        "railrel.toml.",
    )
