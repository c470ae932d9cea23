"""The forms and sheets of uncertainty, forecasts and back-tests, against the tables."""

from tests.helpers.browser import number, shown
from tests.integration.report.test_files import sheet_rows


def test_the_funnel_counts_the_official_verdicts(real, read):
    reader = read(real).open("chance")
    query = "SELECT count(met), count(*) FILTER (NOT met) FROM verdicts WHERE indicator = 'lambda12'"
    assert [tuple(map(number, reader.texts(".tile .value")[:2]))] == real.rows(query)
    assert "very cautious" in reader.text()
    query = "SELECT object, events, p_value FROM rate_intervals WHERE indicator = 'lambda12' ORDER BY p_value LIMIT 1"
    [(name, events, chance)], first = real.rows(query), reader.table("chance")[0]
    assert (first[0], number(first[2]), number(first[-2])) == (name, events, shown(chance, 4))


def test_page_and_workbook_list_the_priorities(real, read):
    stored = real.rows("SELECT object, excess_loss_h, reason FROM priorities ORDER BY rank LIMIT 10")
    expected = [(name, shown(excess, 2), reason) for name, excess, reason in stored]
    assert [(row[1], number(row[5]), row[-1]) for row in read(real).open("outlook").table("priorities")] == expected
    rows = sheet_rows(real.project.out / "report.xlsx", "Where to act")[:10]
    assert [(row["Object"], row["Train-hours above the norm"], row["Why"]) for row in rows] == expected


def test_the_back_test_shows_its_shares_and_its_warning(network, read):
    reader = read(network).open("method")
    stored = network.rows("SELECT 100 * met_share FROM norm_backtests WHERE year = 2023 ORDER BY 1")
    assert sorted(number(row[2]) for row in reader.table("norm-backtest")) == [shown(share, 1) for (share,) in stored]
    assert "far fewer" in reader.text() and "Synthetic data" in reader.text()
    conclusion = reader.text(".panel")
    assert conclusion.startswith("Conclusion from") and "repair time of failures 1–2 (Tв12)" in conclusion
    assert "repair_norm" in conclusion and "намного меньше" in reader.go(lang="ru").text(".panel")
    reader.go(lang="en")
    shares = "100 * triangular_share, 100 * regulation_share, 100 * attainable_share"
    stored = network.rows(
        f"SELECT {shares} FROM norm_backtests WHERE indicator LIKE 'repair%' ORDER BY year, indicator"
    )
    rules = [list(map(number, row[3:])) for row in reader.table("repair-rules")]
    assert rules and rules == [[shown(share, 1) for share in row] for row in stored]
