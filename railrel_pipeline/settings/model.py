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


class Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    language: Literal["ru", "en"] = Field(
        "ru", description="Language of messages, rejection reasons and the workbook: ru or en."
    )
    data_start: date | None = Field(
        None,
        examples=["2014-01-01"],
        description="First day that the event exports cover. Unset: 1 January of the first failure's year.",
    )
    data_end: date | None = Field(
        None,
        examples=["2025-12-31"],
        description="Last day that they cover, however quiet. Unset: a long silence is taken for a missing export.",
    )
    max_rejected_share: float = Field(
        0.05, ge=0, le=1, description="A file stops the run when more than this share of its rows is rejected..."
    )
    min_rejected_rows: int = Field(10, ge=1, description="...and the rejected rows number at least this many.")

    overlap_tolerance_min: float = Field(
        0, ge=0, le=1440, description="Records of two systems this many minutes apart still count as one failure."
    )
    repair_norm: Literal["triangular", "regulation", "attainable"] = Field(
        "triangular",
        description="Repair-time norms: triangular (3.22), regulation (the regulation time) or attainable.",
    )
    occupancy_min: float = Field(
        3, gt=0, le=1440, description="Minutes that a train occupies an object, where the register gives none."
    )
    k1: float = Field(1, gt=0, le=1000, description="Factor for alternative train routes in the delay (3.37).")
    loss_formula: Literal["little", "printed"] = Field(
        "little", description="Yearly loss: little (Little's law), or printed for (3.38)-(3.40) as they stand."
    )
    risk_step: float = Field(10, gt=1, le=1e6, description="Step K of the risk matrix.")

    false_discovery_rate: float = Field(
        0.05, gt=0, lt=1, description="Allowed share of false alarms among objects called truly worse than the norm."
    )
    gamma_percent: float = Field(90, gt=0, lt=100, description="The γ of γ-per-cent life and resource.")
    mission_h: float = Field(
        8760, gt=0, le=1e7, description="The x of P(x) and Pб(x): the work that is done in this many hours."
    )
    mission_mgt: float | None = Field(
        None, gt=0, le=1e6, examples=[10], description="If set, that x in million gross tonnes."
    )
    mission_bn_kwh: float | None = Field(
        None, gt=0, le=1e6, examples=[0.01], description="If set, that x in billion kWh."
    )

    nightly_hour: int = Field(2, ge=0, le=23, description="Hour of the nightly run.")
    nightly_minute: int = Field(0, ge=0, le=59, description="Minute of the nightly run.")
    timezone: str = Field("Europe/Moscow", description="Time zone of the results, the nightly run and 'today'.")
    quiet_days: int = Field(30, ge=1, description="Warn when a source's newest event is older than this many days.")
    max_age_hours: float = Field(36, gt=0, description="`status --check` fails when the results are older than this.")
    memory_limit_mb: int = Field(1024, ge=128, description="DuckDB's memory; past it, work spills to disk.")
    model_timeout_s: float = Field(
        60, gt=0, le=86400, description="A query in models/ is stopped after this many seconds."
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
