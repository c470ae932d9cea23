"""A small invented register of track and power supply, with its work, failures and upkeep in 2014–2017."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

_YEARS = range(2014, 2018)
_START, _END = pd.Timestamp("2014"), pd.Timestamp("2018")
_YEAR = pd.Timedelta(days=365.25)


@dataclass(frozen=True)
class Kind:
    word: str
    label: str
    in_service: int
    retired: int
    """How many were retired before the exports begin, or during them."""
    yearly_work: float
    unit: str
    yearly_failures: float
    life_years: float


_MGT, _KWH = "млн т брутто", "млрд кВт·ч"
KINDS = (
    Kind("участок пути", "Путь", 8, 5, 45, _MGT, 1.2, 22),
    Kind("стрелочный перевод", "Стрелка", 8, 6, 30, _MGT, 0.8, 11),
    Kind("контактная сеть", "КС", 5, 4, 45, _MGT, 0.7, 38),
    Kind("тяговая подстанция", "ЭЧЭ", 4, 3, 0.035, _KWH, 0.6, 40),
    Kind("трансформаторная подстанция", "ТП", 4, 1, 0.002, _KWH, 0.3, 35),
    Kind("линия электропередачи", "ВЛ", 3, 0, 0.004, _KWH, 1.5, 40),
)
# Sort, type, jobs a year, mean hours, crew.
_JOBS = (("ТО", "осмотр", 4, 1.5, 3), ("ТО", "ревизия", 1, 5, 5), ("ремонт", "текущий", 0.5, 12, 8))
_DANGEROUS_SHARE = 0.05
_NORM_HEADINGS = ("Вид объекта", "Показатель", "Норма", "На 1 км")
_NORMS = (
    *((kind.word, "Коэффициент готовности", 0.9997, "нет") for kind in KINDS),
    *((kind.word, "Среднее время до восстановления", 3, "нет") for kind in KINDS),
    ("участок пути", "Средняя наработка на отказ", 300, "да"),
)


def write_facilities(inbox: Path, seed: int = 33886) -> None:
    """Write one file into each of the six inbox folders. The same seed gives the same files."""
    rng = np.random.default_rng(seed)
    files: dict[str, list[dict[str, object]]] = {}
    for kind in KINDS:
        for number in range(1, kind.in_service + kind.retired + 1):
            name = f"{kind.label} {number} (синт.)"
            found = _facility(rng, kind, retired=number > kind.in_service)
            found["facilities"][0] |= _whereabouts(kind, number)
            for source, rows in found.items():
                files.setdefault(source, []).extend({"Объект": name, **row} for row in rows)
    files["facility_norms"] = [dict(zip(_NORM_HEADINGS, norm, strict=True)) for norm in _NORMS]
    for source, rows in files.items():
        (inbox / source).mkdir(parents=True, exist_ok=True)
        path = inbox / source / "synthetic.csv"
        pd.DataFrame(rows).to_csv(path, sep=";", decimal=",", index=False, encoding="utf-8-sig", lineterminator="\n")


def _whereabouts(kind: Kind, number: int) -> dict[str, object]:
    """Two units share each kind, and a section is 6 to 18 km long."""
    unit = "ПЧ" if kind.label in ("Путь", "Стрелка") else "ЭЧ"
    length_km = str(6 + 3 * (number % 5)) if kind.label in ("Путь", "КС", "ВЛ") else ""
    return {"Подразделение": f"{unit}-{1 + number % 2}", "Длина, км": length_km}


def _facility(rng: np.random.Generator, kind: Kind, *, retired: bool) -> dict[str, list[dict[str, object]]]:
    life = kind.life_years * rng.weibull(5) * _YEAR
    until = (_END - rng.uniform(0.2, 8) * _YEAR).normalize() if retired else _END
    commissioned = (until - life * (1 if retired else rng.uniform(0.25, 1))).normalize()
    since = max(commissioned, _START)
    modernised = (since + (until - since) * rng.uniform(0.3, 0.6)).normalize() if rng.random() < 0.3 else None
    modernised = None if retired else modernised
    pace = kind.yearly_work * rng.uniform(0.7, 1.3)

    def moments(per_year: float) -> list[pd.Timestamp]:
        count = rng.poisson(per_year * max((until - since) / _YEAR, 0))
        return [(since + (until - since) * share).floor("min") for share in np.sort(rng.random(count))]

    def work(first: pd.Timestamp, last: pd.Timestamp) -> float:
        return float(f"{pace * ((min(last, until) - max(first, commissioned)) / _YEAR):.5g}")

    def failure(moment: pd.Timestamp) -> dict[str, object]:
        minutes = 20 + round(rng.exponential(110))
        return {
            "Начало": f"{moment:%d.%m.%Y %H:%M}",
            "Продолжительность, мин": minutes,
            "Ожидание, мин": round(minutes * rng.uniform(0.1, 0.5)),
            "Опасный": "да" if rng.random() < _DANGEROUS_SHARE else "нет",
            "Время контроля, мин": str(rng.integers(5, 20)) if kind.unit == _KWH or kind.label == "КС" else "",
        }

    def job(moment: pd.Timestamp, sort: str, work_type: str, mean_h: float, crew: int) -> dict[str, object]:
        hours = round(mean_h * rng.uniform(0.6, 1.4), 1)
        return {
            "Начало": f"{moment:%d.%m.%Y %H:%M}",
            "Вид работ": sort,
            "Тип работ": work_type,
            "Продолжительность, ч": hours,
            "Трудоёмкость, чел·ч": round(hours * crew, 1),
        }

    register: dict[str, object] = {
        "Вид объекта": kind.word,
        "Дата ввода": f"{commissioned:%d.%m.%Y}",
        "Дата модернизации": f"{modernised:%d.%m.%Y}" if modernised else "",
        "Дата списания": f"{until:%d.%m.%Y}" if retired else "",
        "Начальная наработка": max(work(commissioned, _START), 0),
        "Единица наработки": kind.unit,
    }
    years = {year: work(pd.Timestamp(str(year)), pd.Timestamp(str(year + 1))) for year in _YEARS}
    # Modernisation halves the flow of failures.
    failed = [one for one in moments(kind.yearly_failures) if not modernised or one < modernised or rng.random() < 0.5]
    return {
        "facilities": [register],
        "facility_work": [
            {"Период": year, "Наработка": done, "Единица наработки": kind.unit}
            for year, done in years.items()
            if done > 0
        ],
        "facility_failures": [failure(moment) for moment in failed],
        "facility_prefailures": [{"Начало": f"{one:%d.%m.%Y %H:%M}"} for one in moments(5 * kind.yearly_failures)],
        "facility_maintenance": [
            job(moment, sort, work_type, mean_h, crew)
            for sort, work_type, per_year, mean_h, crew in _JOBS
            for moment in moments(per_year)
        ],
    }
