"""The indicators of an object (1.3), (1.4), each declared once with its formulas.

The verdicts, the year so far, the roll-ups, the page, the workbook and the hand-over files all follow this list.
A formula is an SQL expression in which `a` is an object's row of `actuals` and `n` its row of `norms_in_force`.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from railrel_pipeline.schemas.decisions import DECIDABLE, FOLLOWING
from railrel_pipeline.schemas.results import NOT_JUDGED as NOT_JUDGED

Words = tuple[str, str]
"""English and Russian."""
_REPLACEABLE = re.compile(rf"\bn\.({'|'.join((*DECIDABLE, *FOLLOWING))})\b")


@dataclass(frozen=True)
class Measure:
    """What the values of an indicator are, and how they are shown."""

    name: str
    """As `verdicts.measure` has it."""
    of_object: Words
    """The unit of an object's actual and norm."""
    of_scope: Words
    """The unit in which a unit's or a railway's values are shown, once multiplied by `scope_factor`."""
    scope_factor: int = 1
    object_digits: int = 2
    """Decimal places. With 0, a value that is not whole, such as a yearly mean, still shows its fraction."""
    scope_digits: int = 2
    percent_digits: int = 1


TRAIN_HOURS = Measure("train-h", ("train-h", "поездо-ч"), ("train-h", "поездо-ч"))
HOURS = Measure("h", ("h", "ч"), ("h", "ч"))
EVENTS = Measure("events", ("count", "шт."), ("10⁻³/h", "10⁻³/ч"), scope_factor=1000, object_digits=0)
"""An object is judged by its count of events, and a set of objects by its rate per hour."""
SHARE = Measure("share", ("share", "доля"), ("share", "доля"), object_digits=6, scope_digits=4, percent_digits=3)


@dataclass(frozen=True)
class RollUp:
    """How the objects of a section, a unit, a railway or the network add up (§4.4).

    A term is summed over the objects, and the two formulas combine those sums by name. A term may also use `a.part`,
    the share of the period for which the object belonged to the scope, and its rates per hour over the whole period:
    `a.rate12` of failures 1–2, `a.failure_rate` of all failures and `a.incident_rate`.
    """

    actual: str
    norm: str
    actual_terms: Mapping[str, str]
    norm_terms: Mapping[str, str]


@dataclass(frozen=True)
class Pooled:
    """For a count of events: what a set of objects is allowed when the count is rounded only once (§3.3.1)."""

    events: str
    allowance: str
    """An object's yearly allowance, with no rounding in it."""


@dataclass(frozen=True)
class Indicator:
    name: str
    """Its value in the column `indicator`."""
    symbol: str
    en: str
    ru: str
    side: Literal["functional", "structural"]
    """The tuple that it belongs to, (1.4) or (1.3), and so its form and its hand-over file."""
    measure: Measure
    actual: str
    """The value that a verdict judges: of the period, or the yearly mean of a period of several years."""
    norm: str
    """What that is set against. It may read `n` alone."""
    uneventful: float | None
    """`actual` where nothing happened. None for a mean, which is then not judged."""
    roll_up: RollUp
    spoilt_by: tuple[str, ...] = ("no_failure_records",)
    """The columns of `period_gaps` under which its actual can be too good to be true."""
    pooled: Pooled | None = None
    higher_is_better: bool = False
    """Only for a share of 1: what is used of the allowance is then 1 − actual."""
    as_downtime: bool = False
    """A share of the time, which is shown as hours down against hours allowed, and not as a per cent of its norm."""
    widens: str | None = None
    """The indicator of failures 1–2 that this one extends to other events. With no others it only repeats that one."""
    plain_actual: str = ""
    plain_norm: str = ""
    """The two values as the thesis defines them, where a verdict compares others: the rate, and not the count."""
    short: Words | None = None
    """What a verdict compares, in a manager's words: failures, and not their rate."""

    @property
    def words(self) -> Words:
        return self.en, self.ru

    @property
    def short_words(self) -> Words:
        return self.short or self.words

    @property
    def adds_up(self) -> bool:
        """Whether its months add up to the year: train-hours or a count, and not a mean or a share."""
        return self.uneventful == 0

    @property
    def decided(self) -> str:
        """The condition on `n` under which a decision sets its norm, or one that it follows from."""
        replaced = [f"n.computed_{name} IS NOT NULL" for name in _REPLACEABLE.findall(self.norm)]
        return f"({' OR '.join(replaced) or 'false'})"

    @property
    def computed_norm(self) -> str:
        """The formula of the norm that it would have with no decision."""
        return _REPLACEABLE.sub(r"coalesce(n.computed_\1, n.\1)", self.norm)

    @property
    def handed_over(self) -> tuple[str, str]:
        """The formulas of the actual and the norm for the hand-over files."""
        return self.plain_actual or self.actual, self.plain_norm or self.norm


_RATE12 = {"rate12": "a.rate12"}
_RATE12_NORM = {"rate12_norm": "n.lambda12 * a.part"}
_RATE_NORM = {"rate_norm": "n.lambda_incidents * a.part"}
# A mean repair time of several objects is weighted by their rates. A rate times a repair time is a load.
_LOAD12 = {"load12": "a.rate12 * a.repair12_h", "timed12": "if(a.repair12_h IS NULL, NULL, a.rate12)"}
_LOAD12_NORM = {"load12_norm": "n.lambda12 * a.part * n.repair12_h"}
_TIMED = ("no_failure_records", "no_durations")

_DECLARED = (
    Indicator(
        "loss_h",
        "По",
        "train-hours lost",
        "потери поездо-часов",
        "functional",
        TRAIN_HOURS,
        actual="a.loss_h / a.years",
        norm="n.loss_per_year_h",
        uneventful=0,
        roll_up=RollUp(
            actual="loss",
            norm="loss_norm",
            actual_terms={"loss": "a.loss_h"},
            norm_terms={"loss_norm": "n.loss_per_year_h * a.hours / 8760"},
        ),
        spoilt_by=("no_failure_records", "no_delays"),
        plain_actual="a.loss_h",
    ),
    Indicator(
        "lambda12",
        "λ12",
        "rate of failures 1–2",
        "интенсивность отказов 1–2 категории",
        "functional",
        EVENTS,
        actual="a.failures12 / a.years",
        norm="n.failures12_allowed",
        uneventful=0,
        roll_up=RollUp(actual="rate12", norm="rate12_norm", actual_terms=_RATE12, norm_terms=_RATE12_NORM),
        pooled=Pooled("a.failures12", "n.failures12_unrounded_capped"),
        plain_actual="a.lambda12",
        plain_norm="n.lambda12",
        short=("failures 1–2", "отказы 1–2 кат."),
    ),
    Indicator(
        "repair12_h",
        "Tв12",
        "repair time of failures 1–2",
        "время устранения отказов 1–2 категории",
        "functional",
        HOURS,
        actual="a.repair12_h",
        norm="n.repair12_h",
        uneventful=None,
        roll_up=RollUp(
            actual="load12 / nullif(timed12, 0)",
            norm="load12_norm / rate12_norm",
            actual_terms=_LOAD12,
            norm_terms=_LOAD12_NORM | _RATE12_NORM,
        ),
        spoilt_by=_TIMED,
        short=("mean repair 1–2", "время устранения 1–2 кат."),
    ),
    Indicator(
        "availability12",
        "Kг12",
        "availability",
        "коэффициент готовности",
        "functional",
        SHARE,
        actual="if(a.years > 1, a.availability12, greatest(1 - a.downtime12_h / 8760, 0))",
        norm="n.availability12",
        uneventful=1,
        roll_up=RollUp(
            actual="1 / (1 + coalesce(rate12 * load12 / nullif(timed12, 0), 0))",
            norm="1 / (1 + load12_norm)",
            actual_terms=_RATE12 | _LOAD12,
            norm_terms=_LOAD12_NORM,
        ),
        spoilt_by=_TIMED,
        higher_is_better=True,
        as_downtime=True,
        plain_actual="a.availability12",
        short=("downtime", "простой"),
    ),
    Indicator(
        "lambda_incidents",
        "λи",
        "rate of incidents",
        "интенсивность инцидентов",
        "structural",
        EVENTS,
        actual="a.incidents / a.years",
        norm="n.incidents_allowed",
        uneventful=0,
        roll_up=RollUp(
            actual="rate", norm="rate_norm", actual_terms={"rate": "a.incident_rate"}, norm_terms=_RATE_NORM
        ),
        spoilt_by=("no_failure_records", "no_incident_records"),
        pooled=Pooled("a.incidents", "n.incidents_unrounded_capped"),
        widens="lambda12",
        plain_actual="a.lambda_incidents",
        plain_norm="n.lambda_incidents",
        short=("incidents", "инциденты"),
    ),
    Indicator(
        "repair_h",
        "Tв",
        "repair time of all failures",
        "время до восстановления",
        "structural",
        HOURS,
        actual="a.repair_h",
        norm="n.repair_h",
        uneventful=None,
        roll_up=RollUp(
            actual="load / nullif(timed, 0)",
            norm="load_norm / rate_norm",
            actual_terms={
                "load": "a.failure_rate * a.repair_h",
                "timed": "if(a.repair_h IS NULL, NULL, a.failure_rate)",
            },
            norm_terms={"load_norm": "n.lambda_incidents * a.part * n.repair_h", **_RATE_NORM},
        ),
        spoilt_by=_TIMED,
        widens="repair12_h",
        short=("mean repair of all", "время устранения всех"),
    ),
)

INDICATORS = {indicator.name: indicator for indicator in _DECLARED}
"""By name, in the order in which they are shown."""
