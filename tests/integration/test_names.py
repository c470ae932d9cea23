"""`railrel names`, from a project that has never run to aliases and a register that work."""

import csv
import io

import openpyxl
import pytest

from railrel_pipeline.cli import main
from tests.helpers.cases import table

REGISTER = "object,line_class,regulation_repair_h,train_pairs\n" + "".join(
    f"{name},3,2,30\n" for name in ("ЛУГА I", "ЛУГА II", "ТВЕРЬ-СОРТИРОВОЧНАЯ", "МГА")
)
WRITTEN = ["МГА", "Луга-1", "ЛУГА 1", "Луга-1", "Тверь-Сорт.", "Тверь-Сорт.", "=ТОСНО", "Мгинская"]


def put_failures(box, names, code="A"):
    rows = [f"{name},2020-01-{day:02} 10:00,1,2,{code}" for day, name in enumerate(names, 1)]
    box.put("kasant", "\n".join(["object,started_at,duration_h,category,Group", *rows]), f"{code}.csv")


@pytest.fixture
def names(box, capsys):
    def called(*args, status=0):
        assert main(["--project", str(box.root), "names", *map(str, args)]) == status
        return capsys.readouterr()

    return called


def parsed(text):
    return list(csv.DictReader(io.StringIO(text)))


def counted(box):
    return dict(box.build("failures").rows("SELECT object, count(*) FROM failures GROUP BY 1"))


def test_each_name_is_listed_once_and_the_list_serves_as_aliases(box, names):
    box.settings('[sources.kasant]\nskip = { Group = ["B"] }')
    box.put("objects", REGISTER)
    box.write("reference/aliases.csv", "alias,object,valid_to\nМгинская,МГА,2020-12-31")
    put_failures(box, WRITTEN)
    put_failures(box, ["ДЕПО"], "B")
    listed = names("--format", "csv").out
    assert [(row["alias"], row["object"], row["rows"], row["valid_to"]) for row in parsed(listed)] == [
        ("Луга-1", "ЛУГА I", "3", ""),
        ("Тверь-Сорт.", "ТВЕРЬ-СОРТИРОВОЧНАЯ", "2", ""),
        ("'=ТОСНО", "", "1", ""),
        ("Мгинская", "МГА", "0", "2020-12-31"),
    ]
    assert "Unknown names: 3, in 6 rows. With a proposal: 2, in 5 rows." in names().out
    box.write("reference/aliases.csv", listed)
    assert counted(box) == {"МГА": 2, "ЛУГА I": 3, "ТВЕРЬ-СОРТИРОВОЧНАЯ": 2}
    assert [row["alias"] for row in parsed(names("--format", "csv").out) if row["rows"] != "0"] == ["'=ТОСНО"]


@pytest.mark.parametrize("suffix", ["xlsx", "csv"])
def test_a_russian_list_comes_back_from_excel(box, names, suffix):
    box.put("objects", REGISTER)
    put_failures(box, [*WRITTEN[:6], "=ТОСНО", "1-3"])
    path = box.root / f"list.{suffix}"
    names("--output", path, "--lang", "ru")
    if suffix == "xlsx":
        book = openpyxl.load_workbook(path)
        for alias, meant, *_ in book.active.iter_rows(min_row=2):
            assert alias.data_type == "s"
            meant.value = meant.value or "МГА"
        book.save(box.write("reference/aliases.xlsx", b""))
    else:
        rows = list(csv.reader(io.StringIO(path.read_text(encoding="utf-8-sig")), delimiter=";"))
        saved = "\r\n".join(";".join([alias, meant or "МГА", *rest]) for alias, meant, *rest in rows)
        box.write("reference/aliases.csv", saved.encode("cp1251"))
    assert counted(box) == {"МГА": 3, "ЛУГА I": 3, "ТВЕРЬ-СОРТИРОВОЧНАЯ": 2}


@pytest.mark.parametrize("language", ["en", "ru"])
def test_a_draft_becomes_the_register_once_it_is_filled_in(box, names, language):
    put_failures(box, ["ТОЛМАЧЕВО"] * 4 + ["МГА : ТОСНО", "ТОСНО : МГА", "ТОЛМАЧ"])
    assert "--register" in names(status=1).err
    draft = parsed(names("--register", "--format", "csv").out)
    assert [(row["object"], row["rows"], row["looks_like"], row["line_class"]) for row in draft] == [
        ("ТОЛМАЧЕВО", "4", "", ""),
        ("МГА : ТОСНО", "2", "", ""),
        ("ТОЛМАЧ", "1", "ТОЛМАЧЕВО", ""),
    ]
    names("--register", "--output", box.root / "draft.xlsx", "--lang", language)
    book = openpyxl.load_workbook(box.root / "draft.xlsx")
    for _, _, line_class, _, regulation, pairs, *_ in book.active.iter_rows(min_row=2):
        line_class.value, regulation.value, pairs.value = 3, 120, 30
    book.save(box.put("objects", b"", "draft.xlsx"))
    assert counted(box) == {"ТОЛМАЧЕВО": 4, "МГА : ТОСНО": 2, "ТОЛМАЧ": 1}
    assert box.rows("SELECT DISTINCT regulation_repair_h FROM objects") == [(2,)]
    assert parsed(names("--format", "csv").out) == []


def test_the_list_is_never_written_over_the_aliases(box, names):
    box.put("objects", REGISTER)
    assert "reference/" in names("--output", box.root / "reference/aliases.csv", status=2).err
    assert ".xlsx or .csv" in names("--output", box.root / "list.txt", status=2).err


def test_a_shell_that_empties_the_aliases_to_receive_the_list(box, names):
    box.put("objects", REGISTER)
    put_failures(box, ["Луга-1"])
    box.write("reference/aliases.csv", b"")
    assert [row["object"] for row in parsed(names("--format", "csv").out)] == ["ЛУГА I"]


AWKWARD = ["'s-Hertogenbosch", "=ТОСНО", "-ЮГ", "+7 КМ", "@ПОСТ", "1-3", "1.10", "007", "E1", 'ПОСТ "А"; 2, Б']


@pytest.mark.parametrize("form", ["csv", "xlsx", "printed"])
def test_what_is_written_for_editing_reads_back_the_same(box, names, form):
    def saved(target, *args):
        if form == "printed":
            return box.write(f"{target}.csv", names(*args, "--format", "csv").out)
        names(*args, "--output", box.root / f"draft.{form}")
        return box.write(f"{target}.{form}", (box.root / f"draft.{form}").read_bytes())

    box.settings("[sources.objects]\nconstants = { line_class = 3, regulation_repair_min = 120, train_pairs = 30 }")
    failure = {"started_at": "2020-01-01 10:00", "duration_h": 1, "category": 2}
    box.put("kasant", table([{"object": name, **failure} for name in AWKWARD]))
    saved("inbox/objects/draft", "--register")
    old = box.write("reference/aliases.csv", table([{"alias": f"{name} OLD", "object": name} for name in AWKWARD]))
    if saved("reference/aliases") != old:
        old.unlink()
    box.put(
        "kasant", table([{"object": f"{name} OLD", **failure, "started_at": "2020-02-01"} for name in AWKWARD]), "b.csv"
    )
    assert counted(box) == dict.fromkeys(AWKWARD, 2)
