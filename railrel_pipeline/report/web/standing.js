// A scope's standing in three statements, the table of its divisions, and its years. The rows are those of `standings`.

import { COLOURS, categoryAxis, chart, tooltip, valueAxis } from "./chart.js";
import { numberColumn, textColumn } from "./columns.js";
import { Data } from "./data.js";
import { scopeSlotOf } from "./figures.js";
import { capital, EMPTY, fmt, sentence, tr, word } from "./format.js";
import { present } from "./lists.js";
import { alone, Model, partsOf, scopesIn, yearOf, yearSoFar } from "./model.js";
import { dataTable } from "./table.js";
import { el, link, note, panel, sideBySide, verdictTag } from "./widgets.js";

const QUESTIONS = ["norm", "past", "peers"];
const TONES = { met: "better", better: "better", missed: "worse", worse: "worse" };
const FROM_BEST = ["better", "usual", "worse"];

const standingOf = (period, scope) => Data.table("standings").at(scopeSlotOf(period, scope));
const heading = (name) => word("standing", name);
const timeOf = (period) => fmt.period(yearSoFar(alone(period)));
const actualText = (row) => fmt.number(row.actual, row.indicator === "loss_h" ? 2 : 0);
const rangeText = (row) => (row.past_low === null ? EMPTY : `${fmt.number(row.past_low)}–${fmt.number(row.past_high)}`);

function grounds(row, question) {
  const values = {
    ...row,
    actual: actualText(row),
    norm: fmt.number(row.norm, 2),
    expected_failures12: fmt.number(row.expected_failures12, 1),
    peers_failures12: fmt.number(row.peers_failures12, 1),
    why: word("not_judged", row.not_judged),
  };
  const name = row[`${question}_ground`];
  return present([name, name === "past" && row.not_compared > 0 && "not_compared"])
    .map((key) => sentence("ground", key, values))
    .join(" ");
}

/** Always of the year so far; null where the scope had no object in the period. */
export function statements({ period, scope }) {
  const row = standingOf(period, scope);
  const statement = (question) =>
    el(
      "div",
      { class: "panel statement" },
      el("b", { class: TONES[row[`${question}_says`]] }, word("headline", `${question}_${row[`${question}_says`]}`)),
      el("p", {}, grounds(row, question)),
    );
  const ofAnotherTime = yearSoFar(alone(period)) !== period;
  return (
    row && [
      ofAnotherTime && el("h2", { class: "lead" }, `${heading("standing")}: ${timeOf(period)}`),
      el("div", { class: "statements" }, QUESTIONS.map(statement)),
    ]
  );
}

function standingColumns() {
  const finding = (question) => {
    const says = (row) => row[`${question}_says`];
    return textColumn(capital(heading(`against_${question}`)), (row) => FROM_BEST.indexOf(says(row)) + 1 || null, {
      worstFirst: true,
      show: (row) =>
        says(row) === "none" ? EMPTY : el("span", { class: TONES[says(row)] }, word("finding_against", says(row))),
    });
  };
  return [
    textColumn(capital(heading("judged_by")), (row) => word("judged_by", row.indicator), { minor: true }),
    numberColumn(capital(heading("actual")), (row) => row.actual, 0, {
      verdict: (row) => row,
      show: (row) => verdictTag(row.met, actualText(row)),
    }),
    numberColumn(capital(heading("norm")), (row) => row.norm, 2),
    numberColumn(capital(heading("failures12")), (row) => row.failures12),
    textColumn(capital(heading("usual_range")), rangeText, { minor: true }),
    finding("past"),
    finding("peers"),
  ];
}

/** All units of a railway or the network, or a unit's sections, from the worst. Null for fewer than two. */
export function divisionsPanel({ period, scope }) {
  const parts = scope.path.includes("unit") ? partsOf(scope) : scopesIn(scope, "unit");
  const rows = parts.map((part) => ({ part, ...standingOf(period, part) })).filter((row) => row.indicator);
  if (rows.length < 2) return null;
  const badness = (row) => 4 * (row.met === false) + 2 * (row.past_says === "worse") + (row.peers_says === "worse");
  rows.sort((a, b) => badness(b) - badness(a));
  const name = (row) => (scopesIn(scope, "railway").length > 1 ? fmt.place(row.part) : fmt.scope(row.part));
  const division = textColumn(heading("division"), name, { show: (row) => link(name(row), { scope: row.part.key }) });
  return panel(
    `${heading("units")}: ${timeOf(period)}`,
    dataTable("standings", rows, [division, standingColumns()], { pageSize: 10 }),
  );
}

function yearsChart(rows) {
  const range = { type: "line", color: COLOURS.ink, symbol: "rect", symbolSize: [34, 2], lineStyle: { opacity: 0 } };
  const formatter = ([{ dataIndex: i }]) =>
    tooltip(
      rows[i].year,
      `${heading("failures12")}: ${fmt.number(rows[i].failures12)}`,
      `${heading("expected")}: ${fmt.number(rows[i].expected_failures12, 1)}`,
      `${heading("usual_range")}: ${rangeText(rows[i])}`,
    );
  const colour = (row) => (row.past_says === "worse" ? COLOURS.exceeded : COLOURS.pale);
  return chart(
    {
      legend: {},
      tooltip: { trigger: "axis", formatter },
      xAxis: categoryAxis(rows.map((row) => row.year)),
      yAxis: valueAxis(""),
      series: [
        {
          name: heading("failures12"),
          type: "bar",
          barMaxWidth: 26,
          color: COLOURS.pale,
          data: rows.map((row) => ({ value: row.failures12, itemStyle: { color: colour(row) } })),
        },
        ...["past_low", "past_high"].map((end) => ({
          ...range,
          name: heading("usual_range"),
          data: rows.map((row) => row[end]),
        })),
      ],
    },
    { height: 200, label: heading("years") },
  );
}

/** The earlier years, and the chosen one as far as the period goes. Null for fewer than two. */
export function yearsPanel({ period, scope }) {
  const earlier = Model.periods.filter((year) => year.kind === "year" && year.ends_at <= yearOf(period).starts_at);
  const rows = (period.kind === "window" ? [] : [...earlier, alone(period)])
    .map((one) => ({
      year:
        one.period.slice(0, 4) +
        (one.complete && one.ends_at === Date.UTC(Number(one.period.slice(0, 4)) + 1, 0) ? "" : "*"),
      ...standingOf(one, scope),
    }))
    .filter((row) => row.indicator);
  if (rows.length < 2) return null;
  const table = dataTable("years", rows, [textColumn(heading("year"), (row) => row.year), standingColumns()]);
  const part = rows.some((row) => row.year.endsWith("*")) && note(tr("* A part of the year.", "* Часть года."));
  const both = sideBySide(el("div", {}, table, part), yearsChart(rows));
  both.classList.add("years");
  return panel(heading("years"), both);
}
