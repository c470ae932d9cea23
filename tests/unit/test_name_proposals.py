"""Which spellings get a proposal, and which must not."""

import csv

import pytest

from railrel_pipeline.cells.name_proposals import Proposer
from railrel_pipeline.cells.text import name_key
from tests.helpers.sandbox import FIXTURES, REAL_TABLE

RUSSIAN = Proposer(
    [
        *("ЛУГА I", "ЛУГА II", "МГА", "КЛИНЦЫ", "ТОЛМАЧЕВО", "ТВЕРЬ-СОРТИРОВОЧНАЯ", "ТВЕРЬ-ПАССАЖИРСКАЯ", "ПСКОВ II"),
        *("БЛОК-ПОСТ 116 КМ", "РАЗЪЕЗД 24 КМ", "ЛУГА I : ТОЛМАЧЕВО", "МГА : ТОЛМАЧЕВО", "Стрелка 1-3", "Стрелка 15"),
        *("ЗАБЕЛЬЕ", "ЗАДЕЛЬЕ", "МГА : ЗАБЕЛЬЕ"),
    ]
)
ENGLISH = Proposer(
    [
        *("KING STATION", "WARDEN STATION", "LAWRENCE STATION", "SHEPPARD-YONGE STATION", "YONGE BD STATION"),
        *("SPADINA BD STATION", "SPADINA YUS STATION", "WILSON STATION", "WILSON YARD", "NORTH YORK CTR STATION"),
    ]
)


@pytest.mark.parametrize(
    ("spelling", "meant"),
    [
        ("ст. Луга-1", "ЛУГА I"),
        ("Луга 2", "ЛУГА II"),
        ("Тверь-Сорт.", "ТВЕРЬ-СОРТИРОВОЧНАЯ"),
        ("ТВЕРЬ ПАСС.", "ТВЕРЬ-ПАССАЖИРСКАЯ"),
        ("БП 116 км", "БЛОК-ПОСТ 116 КМ"),
        ("б/п 116км", "БЛОК-ПОСТ 116 КМ"),
        ("Рзд. 24", "РАЗЪЕЗД 24 КМ"),
        ("ТОЛМАЧ", "ТОЛМАЧЕВО"),
        ("ТАЛМАЧЕВО", "ТОЛМАЧЕВО"),
        ("перегон Толмачево — Луга-1", "ЛУГА I : ТОЛМАЧЕВО"),
        ("Мга-Толмач.", "МГА : ТОЛМАЧЕВО"),
        ("МГА (нечётная горловина)", "МГА"),
        *((spelling, None) for spelling in ("ЛУГА", "ЛУГА-3", "ПСКОВ-1", "ПСКОВ", "ТВЕРЬ", "БП 117 КМ", "КЛИН")),
        *((spelling, None) for spelling in ("ЛУГА II : ТОЛМАЧЕВО", "Стрелка 13", "Стрелка 3-1", "Стрелка 1-5")),
        *((spelling, None) for spelling in ("ЗАВЕЛЬЕ", "МГА : ЗАДЕЛЬЕ", "МГА-ТОВАРНАЯ", "МГА (2)", "ст.", "?", "")),
    ],
)
def test_russian_names(spelling, meant):
    assert RUSSIAN.propose(spelling).object == meant


@pytest.mark.parametrize(
    ("spelling", "meant"),
    [
        ("YONGE SHP STATION", "SHEPPARD-YONGE STATION"),
        ("WARDEN", "WARDEN STATION"),
        ("WARDEN STAITON", "WARDEN STATION"),
        ("WARDEN STATION (APPROA", "WARDEN STATION"),
        ("NORTH YORK CENTRE STAT", "NORTH YORK CTR STATION"),
        ("KING TO WARDEN", "KING STATION"),
        ("WILSON CARHOUSE", "WILSON YARD"),
        *((spelling, None) for spelling in ("LAWRENCE EAST STATION", "SPADINA STATION", "YONGE LINE", "STATION")),
    ],
)
def test_english_names(spelling, meant):
    assert ENGLISH.propose(spelling).object == meant


def test_a_shared_idle_word_is_no_likeness():
    assert ENGLISH.propose("MCCOWAN STATION").candidates == ()
    assert RUSSIAN.propose("ЛУГА").candidates[:2] == ("ЛУГА I", "ЛУГА II")
    assert "ПСКОВ II" not in RUSSIAN.propose("ПСКОВ-1").candidates


def test_the_span_ends_of_the_real_table():
    """The labels are model-labelled; an empty one means that the table has no such station."""
    with REAL_TABLE.open(encoding="utf-8-sig") as table:
        names = [row[0] for row in csv.reader(table, delimiter=";")][1:]
    with (FIXTURES / "span_ends_model_labelled.csv").open(encoding="utf-8") as file:
        labels = {row["span_end"]: row["station"] or None for row in csv.DictReader(file)}
    stations = {name_key(name): name for name in names if ":" not in name}
    ends = {end.strip() for name in names if ":" in name for end in name.split(":")}
    assert set(labels) == {end for end in ends if end and name_key(end) not in stations}
    proposer = Proposer(stations.values())
    proposed = {end: found for end in labels if (found := proposer.propose(end).object)}
    assert proposed == {end: labels[end] for end in proposed}
    assert len(proposed) >= 0.85 * sum(label is not None for label in labels.values())
