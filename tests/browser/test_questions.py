"""The menu of questions, the manager's first screen, and the addresses of earlier releases."""

import re
from datetime import UTC, date, datetime

import openpyxl

from railrel_pipeline.publishing.provenance import Provenance, flat_settings
from railrel_pipeline.report import pack
from railrel_pipeline.report.page import write_page
from railrel_pipeline.settings.model import Settings

SYMBOL = re.compile(r"\bПо\b|λ|Tв|Kг|[<>×]")
SOURCES = {
    "kasant": {"skip": {"Code": ["PU*", 'a = "b"']}, "values": {"device": {"SW": "Points"}}, "starts": "2021-01-01"}
}

# An address as a release made it, and what it must show.
ADDRESSES = {
    "": '[data-table="fix-first"]',
    "form=overview&period=2023-06&span=alone&lang=ru": '#choose-span-alone[aria-pressed="true"]',
    "form=overview&indicator=repair_h": '.chart[aria-label="Month by month"]',
    "running=lambda12": '#choose-running :checked[value="lambda12"]',
    "form=causes&grouping=cause&weigh=loss_h": '#choose-weigh-loss_h[aria-pressed="true"]',
    "form=causes&grouping=device&broke=": '[data-table="pareto"]',
    "form=failures&categories=1-2": '#choose-categories-1-2[aria-pressed="true"]',
    "form=card": '[data-table="choose"]',
    "form=card&object={object}&year=2023": '#choose-year :checked[value="2023"]',
    "form=comparison&by=object&side=structural": '#choose-side-structural[aria-pressed="true"]',
    "form=ratings&rate=unit&measure=actual&order=best&only=all": '#choose-rate-unit[aria-pressed="true"]',
    "form=shares&among=eventful&indicator=loss_h&band=0": '[data-table="band"]',
    "form=matrix&placed=object&cell=negligible": '#level-negligible[aria-pressed="true"]',
    "form=map&locate={object}": ".toolbar a",
    "form=outlook&forecast=2024": '#choose-forecast :checked[value="2024"]',
    "form=chance&tested=repair_h": '[data-table="slow"]',
    "form=safety": '[data-table="safety"]',
    "form=quality": '[data-table="sources"]',
    "form=distributions&year=2023": '[data-table="laws"]',
    "form=method&year=2023": '[data-table="norm-backtest"]',
}


def written(box, path, **more):
    write_page(box.warehouse.con, path, Settings().model_dump(mode="json"), **more)
    return path


def stamp(**more):
    settings = flat_settings({"k1": 2.0, "sources": SOURCES})
    return Provenance(datetime(2021, 5, 3, tzinfo=UTC), date(2021, 5, 1), settings, **more)


def test_the_menu_has_six_questions_and_names_the_forms_of_the_thesis(network, read):
    reader = read(network)
    assert len(reader.texts("nav .question > a")) == 6
    assert reader.texts("nav .answers a:visible") == ["Overview", "Safety of signalling"]
    assert "Comparison tables, Ratings, Shares, Risk matrix, Risk map" in reader.text("nav")
    reader.click('nav >> text="Are the norms fair?"')
    assert reader.text(".panel").startswith("Conclusion from")
    assert reader.open("distributions").text("nav [aria-current]") == "Distributions"


def test_every_released_address_opens_its_content(network, read):
    reader = read(network)
    [(name,)] = network.rows("SELECT min(object) FROM objects")
    for address, content in ADDRESSES.items():
        reader.page.evaluate(
            "hash => { location.hash = hash; dispatchEvent(new Event('hashchange')); }", address.format(object=name)
        )
        assert reader.page.locator(f"main {content}").count() == 1, address
    reader.go(form="ratings", indicator="repair_h").open("overview")
    assert reader.page.locator(".chart").count() == 0


def test_the_first_screen_has_the_standing_then_the_lists_and_speaks_in_words(network, read):
    reader = read(network)
    tops = [reader.page.locator(part).bounding_box()["y"] for part in (".statements", ".first-screen", ".tiles")]
    assert tops == sorted(tops) and reader.page.evaluate("document.documentElement.scrollHeight") < 2 * 720
    for language in ("en", "ru"):
        for period in ("2024", "2023-05", "2022"):
            reader.go(lang=language, period=period)
            cells = reader.texts(".first-screen td:nth-child(2)")
            assert len(cells) > 4 and not SYMBOL.search(" ".join(cells))
            assert not any(map(SYMBOL.match, reader.texts(".tile .label")))
        assert not SYMBOL.search(reader.go(form="changes").text('[data-table="worst"] tbody'))
        reader.go(form="overview")


def test_opening_unpacks_little_and_starts_no_charting_library(network, read):
    reader = read(network)
    unpacked = reader.evaluate(
        "Object.keys(Data.tables).filter(name => Data.table(name).parts.some(one => Object.keys(one.unpacked).length))"
    )
    assert "standings" in unpacked and not {"incidents", "failures", "derivations", "change_parts"} & set(unpacked)
    assert reader.evaluate("typeof echarts") == "undefined"


def test_tables_in_many_parts_give_the_same_figures(awkward, read, tab, tmp_path, monkeypatch):
    figures = """Model.periods.flatMap(p => INDICATORS.flatMap(i => [
        rollupOf(p, Model.whole, i), ...Model.objects.map(o => [verdictOf(p, o, i), riskOf(p, o)])]))"""
    whole = read(awkward).evaluate(f"JSON.stringify([{figures}, Data.table('verdicts').rows()])")
    monkeypatch.setattr(pack, "PART_ROWS", 7)
    reader = tab(written(awkward, tmp_path / "parts.html"))
    assert reader.evaluate("Data.table('verdicts').parts.length") > 3
    assert reader.evaluate(f"JSON.stringify([{figures}, Data.table('verdicts').rows()])") == whole


def test_a_damaged_column_gives_an_error_and_no_figures(awkward, read):
    damage = """(() => {
        const [part] = Data.table("failures").parts, packed = part.packed.started_at.values;
        const stream = atob(packed[2]);
        packed[2] = btoa(stream.slice(0, -1) + String.fromCharCode(stream.charCodeAt(stream.length - 1) ^ 1));
        try { return part.column("started_at").length; } catch (error) { return error.message; }
    })()"""
    assert read(awkward).evaluate(damage) == "the data are damaged"


def test_the_mapping_of_a_source_is_named_in_the_footer_and_told_under_data_quality(awkward, tab, tmp_path):
    what_if = stamp(overrides=("sources.kasant.skip", "sources.kasant.starts"), what_if=True)
    reader = tab(written(awkward, tmp_path / "mapped.html", stamp=what_if))
    saved = openpyxl.load_workbook(reader.save(".save", tmp_path / "t.xlsx")).active
    for text in (reader.text("footer"), reader.page.text_content(".running-head"), saved["A2"].value):
        assert "default: k1 = 2.0. Sources read by the project's own rules: КАСАНТ (see “Data quality”)." in text
        assert not re.search(r"[{}]|PU\*", text)
    assert reader.text(".heading .what-if").endswith(": sources.kasant.skip; sources.kasant.starts = 2021-01-01")
    assert [row[1:4] for row in reader.open("quality").table("source-rules")] == [
        ["Code", "Rows that match are left out", '“PU*”, “a = "b"”'],
        ["device", "Values are replaced", "“SW” → “Points”"],
        ["—", "Records begin on", "“2021-01-01”"],
    ]
    assert reader.faults == []
