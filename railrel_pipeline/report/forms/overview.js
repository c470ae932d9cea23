// Overview. The first screen says how the scope stands, what to fix first and why, and what went over this month.

import { actionsPanel } from "../web/actions.js";
import { usedChart } from "../web/chart.js";
import { numberColumn, textColumn } from "../web/columns.js";
import { amountWhileHeld } from "../web/events.js";
import {
  colouringNote,
  notJudged,
  notJudgedWarning,
  partlyHeldNote,
  percentTag,
  unavailable,
} from "../web/explanations.js";
import {
  declared,
  echoesIn,
  INDICATORS,
  LEVELS,
  leadingIndicator,
  missedBy,
  notMeasured,
  riskCountsOf,
  rollupOf,
  tally,
  verdictOf,
  yearEndChance,
} from "../web/figures.js";
import { fixFirstPanel, more, placedObjectColumn, wentOverPanel } from "../web/first_screen.js";
import { EMPTY, fmt, indicatorName, measureOf, sentence, symbolOf, tr } from "../web/format.js";
import { sortedBy, sum } from "../web/lists.js";
import { whyPanel } from "../web/loss_change.js";
import { alone, partsOf, yearOf } from "../web/model.js";
import { testedAsItIs, testsOf } from "../web/significance.js";
import { divisionsPanel, statements, yearsPanel } from "../web/standing.js";
import { dataTable } from "../web/table.js";
import { changeTable, objectsBehind, runningPanel, scopeFigureColumn, trendPanel } from "../web/trends.js";
import { el, indicatorChoice, levelTag, link, note, panel, sideBySide, tiles } from "../web/widgets.js";

/** Lines under a tile's figure: how many of the excesses are beyond chance, and how many to expect by the year's end. */
function tileDetails({ period, objects }, indicator) {
  const results = testsOf(period, indicator);
  const tests = objects.filter((object) => results.has(object.id));
  const [beyond, tested, year] = [
    fmt.number(sum(tests, (object) => results.get(object.id))),
    fmt.number(tests.length),
    fmt.period(yearOf(period)),
  ];
  const chances = objects.map((object) => yearEndChance(period, object, indicator)).filter((chance) => chance !== null);
  return [
    tests.length > 0 &&
      (testedAsItIs(period)
        ? tr(`beyond chance: ${beyond}`, `не случайно: ${beyond}`)
        : tr(
            `in all of ${year}, beyond chance: ${beyond} of ${tested}`,
            `за весь ${year} г. не случайно: ${beyond} из ${tested}`,
          )),
    chances.length > 0 &&
      tr(`by year end: ≈\u00a0${fmt.number(sum(chances))}`, `к концу года: ≈\u00a0${fmt.number(sum(chances))}`),
  ].map((line) => line && el("div", {}, line));
}

function exceedingTiles(view, indicators) {
  const { period, scope, objects } = view;
  return tiles(
    indicators.map((indicator) => {
      const rollup = rollupOf(period, scope, indicator);
      const { exceeding, judged, unjudged } = period.detailed ? tally(period, objects, indicator) : rollup;
      const label = [el("b", {}, symbolOf(indicator)), " ", indicatorName(indicator).replace("–", "\u2060–\u2060")];
      if (!judged && !exceeding && (unjudged || notMeasured(rollup.why)))
        return { label, value: EMPTY, detail: notJudged() };
      const outOf = tr("of ", "из ") + fmt.number(judged) + (declared(indicator).uneventful === null ? "*" : "");
      return {
        label,
        value: [fmt.number(exceeding), " ", period.detailed && el("small", {}, outOf)],
        detail: [unjudged > 0 && `${notJudged()}: ${fmt.number(unjudged)}`, tileDetails(view, indicator)],
        opens: { form: "ratings", indicator, rate: "object", measure: null, order: null, only: "missed" },
      };
    }),
  );
}

function riskStrip(view) {
  const counts = riskCountsOf(view);
  const entry = (level) =>
    link([el("b", {}, fmt.number(counts[level])), levelTag(level)], {
      form: "matrix",
      cell: level,
      group: null,
      placed: null,
    });
  return el(
    "div",
    { class: "panel risk-strip" },
    el("span", {}, tr("Objects by risk", "Объекты по уровню риска")),
    counts ? [[...LEVELS].reverse().map(entry), colouringNote(view)] : notJudged(),
  );
}

const echoNote = (indicator) =>
  note(sentence("standing", "echo", { twin: symbolOf(indicator), first: symbolOf(declared(indicator).widens) }));

function objectsOver(view, indicators) {
  const { period, scope } = view;
  const title =
    period.starts_at === yearOf(period).starts_at && period.kind !== "window"
      ? tr("How the year is going: objects that miss the norm", "Как идёт год: объекты, не выполняющие норму")
      : tr("Objects that miss the norm", "Объекты, не выполняющие норму");
  return [
    el("h2", { class: "lead" }, title),
    (period.alone && unavailable(period)) ?? [
      exceedingTiles(view, indicators),
      period.detailed && note(tr("* Of the objects that had such failures.", "* Из объектов, где были такие отказы.")),
      INDICATORS.filter((name) => !indicators.includes(name)).map(echoNote),
      notJudgedWarning((indicator) => rollupOf(period, scope, indicator).why),
      riskStrip(view),
    ],
  ];
}

/** The scope as one whole, against its norms. */
function totalsPanel(period, scope, indicators) {
  const rows = indicators.map((indicator) => ({ indicator, ...rollupOf(period, scope, indicator) }));
  const name = ({ indicator }) => `${symbolOf(indicator)}, ${measureOf(indicator, "scope")}`;
  return panel(
    tr(
      `All objects together, ${fmt.period(period)}`,
      `Все объекты вместе, ${fmt.period(period).replace(/^[А-Я]/, (letter) => letter.toLowerCase())}`,
    ),
    dataTable("totals", rows, [
      textColumn(tr("Indicator", "Показатель"), name, {
        show: (row) => link(name(row), objectsBehind(period, scope, row.indicator)),
      }),
      scopeFigureColumn(tr("Actual", "Факт"), (row) => row.actual),
      scopeFigureColumn(tr("Norm", "Норма"), (row) => row.norm),
      numberColumn("%", (row) => row.percent, 0, {
        verdict: (row) => row,
        show: (row) => percentTag(row.indicator, row),
      }),
    ]),
    note(tr("Kг12 is given in hours down, and hours allowed.", "Для Kг12 даны часы простоя и допустимые часы.")),
  );
}

/** Stands in for the trend where there are no months, as with a summary table alone. */
function byDivision({ period, scope }) {
  const [indicator, control] = indicatorChoice(period);
  const rows = partsOf(scope)
    .map((part) => ({
      name: fmt.scope(part),
      verdict: rollupOf(period, part, indicator),
      changes: objectsBehind(period, part, indicator),
    }))
    .filter((row) => row.verdict.used !== null);
  const worst = sortedBy(rows, (row) => row.verdict.used, true).slice(0, 10);
  return panel(
    [tr("Divisions that used the most of their norm", "Подразделения с наибольшей долей нормы"), control],
    worst.length > 0 && usedChart(worst, indicator),
    note(
      tr(
        "There is no trend by month: the period has totals, and no dated events.",
        "Динамики по месяцам нет: за этот период есть только итоги, без дат событий.",
      ),
    ),
  );
}

const worstTitle = (period) =>
  leadingIndicator(period) === "loss_h"
    ? tr("The worst objects, by train-hours lost", "Худшие объекты по потерям поездо-часов")
    : tr("The worst objects, by failures 1–2", "Худшие объекты по отказам 1–2 категории");

function amountTitle(period) {
  const yearly = period.hours > 8784;
  if (leadingIndicator(period) !== "loss_h")
    return yearly ? tr("Failures a year", "Отказов в год") : tr("Failures 1–2", "Отказов 1–2 кат.");
  return yearly ? tr("Train-h a year", "Поездо-ч в год") : tr("Train-h", "Поездо\u2011ч");
}

/** Those that lost train-hours or miss a norm, by their losses; with no records of delays, by their failures. */
function worstObjects(view) {
  const { period, objects } = view;
  const indicator = leadingIndicator(period);
  const amountOf = (object) => {
    const { actual } = verdictOf(period, object, indicator);
    return actual && (amountWhileHeld(view, object, indicator) ?? actual);
  };
  const rows = objects
    .map((object) => ({ object, missed: missedBy(period, object), amount: amountOf(object) }))
    .filter((row) => row.missed.length || row.amount > 0)
    .sort((a, b) => b.amount - a.amount || b.missed.length - a.missed.length);
  const symbols = ({ missed }) =>
    missed.length === INDICATORS.length ? tr("all", "все") : missed.map(symbolOf).join(", ") || EMPTY;
  const columns = [
    placedObjectColumn(view),
    numberColumn(amountTitle(period), (row) => row.amount, indicator === "loss_h" || period.hours > 8784 ? 2 : 0),
    textColumn(tr("Norms not met", "Нарушены нормы"), (row) => row.missed.length, {
      show: symbols,
      worstFirst: true,
      wrap: true,
    }),
  ];
  const empty =
    indicator === "loss_h"
      ? tr(
          "No object lost train-hours or misses a norm in this period.",
          "В этом периоде нет объектов с потерями или нарушением норм.",
        )
      : tr(
          "No object had a failure 1–2 or misses a norm in this period.",
          "В этом периоде нет объектов с отказами 1–2 категории или нарушением норм.",
        );
  const ownMonths =
    rows.some(({ object }) => amountWhileHeld(view, object, indicator) !== null) &&
    note(
      tr(
        "An object that moved has only the figures of its months here.",
        "У переданного объекта даны величины только за его месяцы в этом подразделении.",
      ),
    );
  return [dataTable("worst", rows, columns, { pageSize: 7, search: false, empty }), ownMonths, partlyHeldNote(view)];
}

export default {
  title: () => tr("Overview", "Обзор"),
  render(view) {
    const { period, scope } = view;
    const unjudged = unavailable(period, { objects: false });
    const allFailures = period.origin !== "summary" && more(tr("All failures", "Все отказы"), { form: "failures" });
    const echoes = echoesIn(view);
    const indicators = INDICATORS.filter((name) => !echoes.includes(name));
    return [
      statements(view),
      unjudged ?? el("div", { class: "side-by-side first-screen" }, fixFirstPanel(view), wentOverPanel(view)),
      !unjudged && objectsOver(view, indicators),
      divisionsPanel(view),
      whyPanel(view),
      yearsPanel(view),
      sideBySide(
        !unjudged && panel([worstTitle(period), allFailures], unavailable(period) ?? worstObjects(view)),
        runningPanel(view),
      ),
      actionsPanel(view),
      trendPanel(view) ?? byDivision(view),
      sideBySide(
        totalsPanel(alone(period), scope, indicators),
        panel(tr("Change from last year", "Изменение к прошлому году"), changeTable(alone(period), scope, indicators)),
      ),
    ];
  },
};
