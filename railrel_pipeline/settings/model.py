"""railrel.toml, typed and validated. Every key has a default; an unknown key is an error."""

import difflib
from collections.abc import Mapping
from datetime import UTC, date, datetime, timedelta
from typing import Any, Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, field_validator

from railrel_pipeline.core.messages import UserError, asked_language, get_language, set_language, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.core.settings_file import read_settings_file
from railrel_pipeline.core.source_settings import DatabaseSettings, SourceSettings
from railrel_pipeline.settings.notify import NotifySettings
from railrel_pipeline.settings.source_checks import check_sources


def _setting(default: Any, en: str, ru: str, *, of_method: bool = False, **limits: Any) -> Any:
    """A key of railrel.toml, with what `init` and the launchpad say of it. Those `of_method` are what a what-if varies,
    so the launchpad lists them."""
    return Field(default, description=en, json_schema_extra={"ru": ru, "of_method": of_method}, **limits)


class Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    language: Literal["ru", "en"] = _setting(
        "ru",
        "Language of messages, rejection reasons and the workbook: ru or en.",
        "Язык сообщений, причин отклонения и книги Excel: ru или en.",
    )
    data_start: date | None = _setting(
        None,
        "First day that the event exports cover. Unset: 1 January of the first failure's year.",
        "Первый день, который охватывают выгрузки событий. Не задан: 1 января года первого отказа.",
        examples=["2014-01-01"],
    )
    data_end: date | None = _setting(
        None,
        "Last day that they cover, however quiet. Unset: a long silence is taken for a missing export.",
        "Последний день, который они охватывают. Не задан: долгое молчание считается пропуском выгрузки.",
        examples=["2025-12-31"],
    )
    max_rejected_share: float = _setting(
        0.05,
        "A file stops the run when more than this share of its rows is rejected...",
        "Файл останавливает расчёт, если доля отклонённых строк в нём больше этой...",
        ge=0,
        le=1,
    )
    min_rejected_rows: int = _setting(
        10, "...and the rejected rows number at least this many.", "...и отклонённых строк не меньше этого числа.", ge=1
    )

    overlap_tolerance_min: float = _setting(
        0,
        "Records of two systems this many minutes apart still count as one failure.",
        "Записи двух систем, между которыми не больше стольких минут, считаются одним отказом.",
        ge=0,
        le=1440,
        of_method=True,
    )
    repair_norm: Literal["triangular", "regulation", "attainable"] = _setting(
        "triangular",
        "Repair-time norms: triangular (3.22), regulation (the regulation time) or attainable.",
        "Норма времени устранения: triangular (3.22), regulation (регламентное время) или attainable (достижимая).",
        of_method=True,
    )
    occupancy_min: float = _setting(
        3,
        "Minutes that a train occupies an object, where the register gives none.",
        "Сколько минут поезд занимает объект, если в реестре это не указано.",
        gt=0,
        le=1440,
        of_method=True,
    )
    k1: float = _setting(
        1,
        "Factor for alternative train routes in the delay (3.37).",
        "Коэффициент вариантных маршрутов в задержке поезда (3.37).",
        gt=0,
        le=1000,
        of_method=True,
    )
    loss_formula: Literal["little", "printed"] = _setting(
        "little",
        "Yearly loss: little (Little's law), or printed for (3.38)-(3.40) as they stand.",
        "Годовые потери: little (по формуле Литтла) или printed, по (3.38)-(3.40) в опубликованном виде.",
        of_method=True,
    )
    risk_step: float = _setting(10, "Step K of the risk matrix.", "Шаг K матрицы рисков.", gt=1, le=1e6, of_method=True)

    false_discovery_rate: float = _setting(
        0.05,
        "Allowed share of false alarms among objects called truly worse than the norm.",
        "Допустимая доля ложных тревог среди объектов, признанных действительно худшими, чем норма.",
        gt=0,
        lt=1,
        of_method=True,
    )
    gamma_percent: float = _setting(
        90,
        "The γ of γ-per-cent life and resource.",
        "Значение γ для гамма-процентных срока службы и ресурса.",
        gt=0,
        lt=100,
        of_method=True,
    )
    mission_h: float = _setting(
        8760,
        "The x of P(x) and Pб(x): the work that is done in this many hours.",
        "Наработка x в P(x) и Pб(x): работа, выполняемая за столько часов.",
        gt=0,
        le=1e7,
        of_method=True,
    )
    mission_mgt: float | None = _setting(
        None,
        "If set, that x in million gross tonnes.",
        "Если задано, та же наработка x в млн т брутто.",
        gt=0,
        le=1e6,
        examples=[10],
        of_method=True,
    )
    mission_bn_kwh: float | None = _setting(
        None,
        "If set, that x in billion kWh.",
        "Если задано, та же наработка x в млрд кВт·ч.",
        gt=0,
        le=1e6,
        examples=[0.01],
        of_method=True,
    )

    nightly_hour: int = _setting(2, "Hour of the nightly run.", "Час ночного расчёта.", ge=0, le=23)
    nightly_minute: int = _setting(0, "Minute of the nightly run.", "Минута ночного расчёта.", ge=0, le=59)
    timezone: str = _setting(
        "Europe/Moscow",
        "Time zone of the results, the nightly run and 'today'.",
        "Часовой пояс результатов, ночного расчёта и сегодняшней даты.",
    )
    quiet_days: int = _setting(
        30,
        "Warn when a source's newest event is older than this many days.",
        "Предупреждать, если последнее событие источника старше стольких дней.",
        ge=1,
    )
    max_age_hours: float = _setting(
        36,
        "`status --check` fails when the results are older than this.",
        "`status --check` сообщает об ошибке, если результаты старше стольких часов.",
        gt=0,
    )
    memory_limit_mb: int = _setting(
        1024,
        "DuckDB's memory; past it, work spills to disk.",
        "Память DuckDB в мегабайтах; при нехватке используется диск.",
        ge=128,
    )
    model_timeout_s: float = _setting(
        60,
        "A query in models/ is stopped after this many seconds.",
        "Через сколько секунд останавливается запрос из папки models/.",
        gt=0,
        le=86400,
    )

    notify: NotifySettings | None = None
    sources: dict[str, SourceSettings] = Field(default_factory=dict)

    @field_validator("*", mode="before")
    @classmethod
    def _no_flags(cls, value: object) -> object:
        if isinstance(value, bool):
            raise ValueError(tr("true or false is no value for this key", "true и false здесь недопустимы"))
        return value

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(
                tr("unknown time zone; write it like Europe/Moscow", "неизвестный часовой пояс; пример: Europe/Moscow")
            ) from None
        return name

    @field_validator("sources")
    @classmethod
    def _known_sources(cls, sources: dict[str, SourceSettings]) -> dict[str, SourceSettings]:
        check_sources(sources)
        return sources

    @field_validator("data_end")
    @classmethod
    def _has_passed(cls, day: date | None, others: ValidationInfo) -> date | None:
        if day and day > datetime.now(UTC).date() + timedelta(days=1):  # today, in any zone
            raise ValueError(tr("that day is still to come", "этот день ещё не наступил"))
        if day and day < (others.data.get("data_start") or day):
            raise ValueError(tr("it is before data_start", "этот день раньше data_start"))
        return day

    def databases(self) -> dict[str, DatabaseSettings]:
        """Of the sources that are pulled."""
        return {name: source.database for name, source in self.sources.items() if source.database}

    def today(self) -> date:
        return datetime.now(ZoneInfo(self.timezone)).date()


def _declared() -> dict[str, dict[str, Any]]:
    fields = Settings.model_fields.items()
    return {
        name: {"en": f.description, **extra} for name, f in fields if isinstance(extra := f.json_schema_extra, dict)
    }


DESCRIPTIONS: dict[str, tuple[str, str]] = {name: (facts["en"], facts["ru"]) for name, facts in _declared().items()}
"""Of each key that holds a single value, in English and Russian."""
METHOD_SETTINGS = [name for name, facts in _declared().items() if facts["of_method"]]


def load_settings(project: Project, overrides: Mapping[str, Any] | None = None) -> Settings:
    """The project's settings, with `overrides` on top. Also selects the language of messages."""
    values = {**read_settings_file(project), **(overrides or {})}
    if language := get_language() if project.is_edition else asked_language():
        values["language"] = language
    set_language("en" if values.get("language") == "en" else "ru")
    try:
        return Settings.model_validate(values)
    except ValidationError as error:
        problems = "\n".join(f"  {_explain(item)}" for item in error.errors())
        raise UserError(f"{project.settings_file}:\n{problems}") from None


def _model_at(place: tuple[str, ...]) -> type[BaseModel]:
    """The model of the table that holds this key."""
    if len(place) == 1:
        return Settings
    if place[0] == "notify":
        return NotifySettings
    return DatabaseSettings if len(place) > 3 else SourceSettings


def _explain(error: Mapping[str, Any]) -> str:
    key = ".".join(map(str, error["loc"]))
    if error["type"] == "extra_forbidden":
        near = difflib.get_close_matches(str(error["loc"][-1]), _model_at(error["loc"]).model_fields, 1)
        hint = tr(f"; did you mean {near[0]}?", f"; возможно, {near[0]}?") if near else ""
        return tr(f"{key}: unknown key{hint}", f"{key}: неизвестный параметр{hint}")
    cause = error["msg"].removeprefix("Value error, ")
    may_be_secret = "database" in error["loc"] or "notify" in error["loc"]
    if isinstance(error["input"], dict) or may_be_secret:
        return f"{key}: {cause}"
    return f"{key} = {error['input']!r}: " + tr(cause, f"недопустимое значение ({cause})")
