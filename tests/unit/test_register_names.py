"""Which object a name means: dashes between digits, dated aliases, and aliases that the register contradicts."""

from datetime import date

import pytest

from railrel_pipeline.cells.aliases import registered_aliases
from railrel_pipeline.cells.names import Register, UnknownName


def alias(name, meant, valid_from=None, valid_to=None):
    place = {"file": "aliases.csv", "sheet": "", "row": 2}
    return {"alias": name, "object": meant, "valid_from": valid_from, "valid_to": valid_to, **place}


def test_a_dash_between_digits_matters_only_where_the_register_has_both():
    both = Register(["ПОСТ 1-3", "ПОСТ 13"])
    assert [both.find(cell) for cell in ("пост 1 – 3", "Пост-13")] == ["ПОСТ 1-3", "ПОСТ 13"]
    with pytest.raises(UnknownName):
        both.find("ПОСТ 1 3")
    assert Register(["ПОСТ 1-3 : МГА"]).find("МГА : ПОСТ 13") == "ПОСТ 1-3 : МГА"
    assert Register(["ПОСТ 13"]).find("ПОСТ 1-3") == "ПОСТ 13"
    assert Register(["ПОСТ 13", "МГА"], {"ПОСТ 1-3": "МГА"}).find("ПОСТ 1-3") == "МГА"


def test_of_the_aliases_that_hold_on_a_day_the_latest_stands():
    march = alias("X", "Б", date(2017, 3, 1), date(2017, 3, 31))
    register = Register(["А", "Б", "В"], [alias("X", "В", date(2018, 1, 1)), march, alias("X", "А")])
    days = [date(2017, 2, 28), date(2017, 3, 1), date(2017, 3, 31), date(2017, 4, 1), date(2018, 1, 1)]
    assert [register.find_on("X", day) for day in days] == ["А", "Б", "Б", "А", "В"]
    assert register.find("X") == "В"


def test_a_dated_alias_of_a_span_holds_from_either_end():
    register = Register(["А : Б", "А : В"], [alias("Б : А", "А : В", date(2018, 1, 1))])
    for written in ("А : Б", "Б : А"):
        assert [register.find_on(written, date(year, 1, 1)) for year in (2017, 2018)] == ["А : Б", "А : В"]


@pytest.mark.parametrize(
    ("row", "stops"),
    [
        (alias("мга", "ЛУГА"), True),
        (alias("МГА : ЛУГА", "ЛУГА"), True),
        (alias("МГА", "НЕТ ТАКОГО"), True),
        (alias("МГА", "ПОДСТАНЦИЯ"), False),  # meant for the other register
        (alias("Мга", "МГА"), False),
        (alias("МГА : ЛУГА", "ЛУГА : МГА"), False),
        (alias("МГА", None), False),
        (alias("МГА", "ЛУГА", date(2018, 1, 1)), False),
    ],
)
def test_an_undated_alias_may_not_be_another_registered_name(row, stops):
    place = {"source": "objects", "file": "a.csv", "sheet": "", "row": 5}
    register = [{"object": name, **place} for name in ("ЛУГА", "МГА", "ЛУГА : МГА")]
    assert len(registered_aliases([row], register, elsewhere=["ПОДСТАНЦИЯ"])) == stops
