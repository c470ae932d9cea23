"""The tuples' schemas refuse what the method forbids."""

import math
from datetime import datetime

import pyarrow as pa
import pytest

from railrel_pipeline import schemas
from railrel_pipeline.catalog.sources import all_sources
from railrel_pipeline.core.modules import declared
from railrel_pipeline.schemas.base import Schema, arrow_schema, fact, violations
from railrel_pipeline.schemas.events import FAILURES
from railrel_pipeline.schemas.norms import LOSS_FITS, REPAIR12_NORMS
from railrel_pipeline.schemas.register import TRAFFIC
from railrel_pipeline.schemas.results import ACTUALS, VERDICTS

ALL = [*declared(schemas, Schema), *(source.schema for source in all_sources().values())]
RAW_STDM, RAW_EK_ASUI = (all_sources()[name].schema for name in ("stdm", "ek_asui"))
TIME = datetime(2017, 3, 10)
PLAIN = {"VARCHAR": "А", "DOUBLE": 1.0, "BIGINT": 1, "BOOLEAN": False, "TIMESTAMP": TIME, "DATE": TIME.date()}


def broken(schema, **cells):
    """The checks that one row breaks. It is empty where it may be, and plain elsewhere."""
    row = {
        name: None if column.nullable else (fact(column, "among") or [PLAIN[fact(column, "sql_type")]])[0]
        for name, column in schema.columns.items()
    }
    rows = pa.Table.from_pylist([row | cells], arrow_schema(schema))
    return {(found.column, found.check) for found in violations(schema, rows)}


FAILURE = {"loss_reception_h": 0, "loss_departure_h": 0, "ended_at": TIME, "duration_h": 0}
SPAN = {"kind": "span", "trains_even": 1, "trains_odd": 1}
ACTUAL = {"incidents": 3}


@pytest.mark.parametrize(
    ("schema", "good", "change", "rule"),
    [
        (FAILURES, FAILURE, {"category": 3}, "category 3 has no losses"),
        (FAILURES, FAILURE, {"loss_h": 2}, "the losses add up"),
        (FAILURES, FAILURE, {"ended_at": datetime(2017, 3, 9)}, "ends after it starts"),
        (FAILURES, FAILURE, {"ended_at": None}, "a duration goes with an end"),
        (FAILURES, FAILURE, {"category": 0}, "finite, >= 1, <= 3"),
        (FAILURES, FAILURE, {"object": None}, "not_nullable"),
        (TRAFFIC, SPAN, {"kind": "station"}, "traffic fields fit the object's kind"),
        (TRAFFIC, SPAN, {"trains_formed": 1}, "traffic fields fit the object's kind"),
        (TRAFFIC, SPAN, {"trains_odd": None}, "traffic is given as pairs or for both directions"),
        (RAW_STDM, {}, {"kind": "prefailure"}, "a pre-failure has a code or a description"),
        (RAW_EK_ASUI, {"code": "3"}, {"code": None}, "a deviation has a code or a description"),
        (LOSS_FITS, {"accepted": True}, {"dof": 0}, "an untested law is not accepted"),
        (REPAIR12_NORMS, {}, {"shortest_h": 1.01}, "tn is within the regulation time"),
        (ACTUALS, ACTUAL, {"failures12": 2}, "failures 1–2 are among all failures"),
        (ACTUALS, ACTUAL, {"failures12": 0, "repair12_h": 0}, "a mean of nothing is empty"),
        (ACTUALS, ACTUAL, {"incidents": 4}, "the incidents add up"),
        (VERDICTS, {"actual": 1, "met": True}, {"actual": None}, "only an actual is judged"),
        (VERDICTS, {"not_judged": "no_delays"}, {"not_judged": None}, "what is not judged has a reason"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_rules(schema, good, change, rule):
    assert broken(schema, **good) == set()
    assert {check for _, check in broken(schema, **good | change)} == {rule}


@pytest.mark.parametrize("value", [math.nan, math.inf, -math.inf])
@pytest.mark.parametrize(
    "schema", [FAILURES, TRAFFIC, REPAIR12_NORMS, ACTUALS, VERDICTS], ids=lambda schema: schema.name
)
def test_no_number_is_nan_or_infinite(schema, value):
    reals = {name for name, column in schema.columns.items() if fact(column, "sql_type") == "DOUBLE"}
    found = broken(schema, **dict.fromkeys(reals, value))
    assert {column for column, check in found if check.startswith("finite")} == reals


def test_every_tuple_of_the_thesis_has_a_schema_that_names_it():
    cited = " ".join(fact(schema, "formula") for schema in ALL)
    tuples = ["1.3", "1.4", *(f"2.{n}" for n in (3, *range(6, 15), 16, 24, 25, 26, 28, 30, 31, 32, 33, 35))]
    assert [number for number in tuples if f"({number})" not in cited] == []
