"""Fields that several sources share."""

from railrel_pipeline.catalog.spec import Field
from railrel_pipeline.cells import values


def _each(first: str, second: str) -> str:
    return "|".join(f"{one} {other}" for one in first.split("|") for other in second.split("|"))


_START = "начала|возникновения|обнаружения|выявления|start|begin"
_FINISH = "окончания|завершения|закрытия|конца|end|finish"
_END = f"{_FINISH}|устранения|восстановления"

SIGNALLING_REGISTER = ("objects", "summary")
OBJECT = Field(
    "object",
    "объект|наименование объекта|название объекта|станция/перегон|объект на станции/перегоне|название станции/перегона"
    "|наименование станции/перегона|место (станция/перегон)|~место|~место возникновения|~станция|~перегон"
    "|~название станции|~наименование станции|~раздельный пункт|object name|station/span|~station|~location",
    "object",
    required=True,
    either=True,
)
ID = Field(
    "id",
    "идентификатор|ид|идентификатор записи|номер отказа|№ отказа|номер события|№ события"
    "|номер инцидента|№ инцидента|учетный номер|номер замечания|№ замечания|record id",
    "id",
    parse=values.record_id,
)


def start(*, time_may_be_empty: bool = False) -> tuple[Field, ...]:
    return (
        Field(
            "started_at",
            f"начало|start|started|дата и время|date and time|datetime|timestamp|{_each('дата и время', _START)}"
            "|~дата и время регистрации",
            "moment",
            required=True,
        ),
        Field(
            "date",
            f"~дата|{_each('дата|date', _START)}|~дата регистрации|~дата осмотра",
            "moment",
            part_of="started_at",
        ),
        Field(
            "time",
            f"~время|{_each('время|time', _START)}|~время регистрации",
            "moment",
            part_of="started_at",
            blank=0 if time_may_be_empty else None,
        ),
    )


LENGTH = (
    Field(
        "duration_h",
        "продолжительность|длительность|продолж|длит|продолжительность устранения|длительность устранения"
        "|время устранения|время восстановления|время до восстановления|~общая продолжительность|~repair time",
        "duration",
    ),
    Field(
        "ended_at",
        f"окончание|конец|завершение|устранен|end|ended|{_each('дата и время', _END)}",
        "moment",
        closes=True,
    ),
    Field("end_date", _each("дата|date", _END), "moment", part_of="ended_at", closes=True),
    # The vague ones also head durations.
    Field(
        "end_time",
        f"{_each('время|time', _FINISH)}|~время устранения|~время восстановления",
        "moment",
        part_of="ended_at",
        closes=True,
    ),
)
HAS_LENGTH = ("duration_h", "ended_at")
CATEGORY = Field("category", "категория|кат", parse=values.rank, required=True)
SAFETY = Field("safety_violation", "нарушение безопасности|нарушение безопасности движения|нарушение БД|safety")
UNIT = Field("unit", "ШЧ|дистанция|~подразделение|~структурное подразделение|~предприятие", parse=values.unit_name)
RAILWAY = Field("railway", "дорога|железная дорога|~дирекция")
LINE_CLASS = Field("line_class", "класс линии|~класс|~class", parse=values.rank, required=True)
SPECIALISATION = Field(
    "specialisation",
    "специализация|специализация линии|код специализации|specialization|line specialisation",
    parse=values.specialisation,
)
