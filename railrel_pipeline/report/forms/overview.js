// Overview. The first screen says what to fix first and why, what went over this month, and how the year is going.

import { actionsPanel } from "../web/actions.js";
import { usedChart } from "../web/chart.js";
import { numberColumn, textColumn } from "../web/columns.js";
import { lossWhileHeld } from "../web/events.js";
import {
  colouringNote,
  notJudged,
  notJudgedWarning,
  partlyHeldNote,
  percentTag,
  pooledNote,
  unavailable,
} from "../web/explanations.js";
import {
  declared,
  INDICATORS,
  isCount,
  LEVELS,
  missedBy,
  notMeasured,
  riskCountsOf,
  rollupOf,
  scopeRiskOf,
  tally,
  verdictOf,
  yearEndChance,
} from "../web/figures.js";
import { fixFirstPanel, more, placedObjectColumn, wentOverPanel } from "../web/first_screen.js";
import { EMPTY, fmt, indicatorName, measureOf, symbolOf, tr } from "../web/format.js";
import { sortedBy, sum } from "../web/lists.js";
import { alone, divisionRiskPeriod, monthsOf, partsOf, yearOf } from "../web/model.js";
import { testedAsItIs, testsOf } from "../web/significance.js";
import { dataTable } from "../web/table.js";
import { addedUp, changeTable, objectsBehind, runningPanel, scopeFigureColumn, trendPanel } from "../web/trends.js";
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

function exceedingTiles(view) {
  const { period, scope, objects } = view;
  return tiles(
    INDICATORS.map((indicator) => {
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

/** The losses and the failures since the year began, against the norms for that time. */
function soFarLine({ period, scope }) {
  const months = period.starts_at === yearOf(period).starts_at && period.kind !== "window" ? monthsOf(period) : [];
  const [loss, failures] = ["loss_h", "lambda12"].map((indicator) => addedUp(months, scope, indicator));
  const last = (values) => (values.at(-1) == null ? null : fmt.short(values.at(-1), values.at(-1) < 100 ? 1 : 0));
  const [lost, allowed, count, summed, pooled] = [
    loss.actual,
    loss.norm,
    failures.actual,
    failures.norm,
    failures.pooled,
  ].map(last);
  return el(
    "p",
    {},
    lost &&
      allowed &&
      tr(
        `Train-hours lost: ${lost}, with ${allowed} allowed for this time. `,
        `Потеряно поездо-часов: ${lost} при норме ${allowed} на это время. `,
      ),
    count &&
      pooled &&
      tr(
        `Failures 1–2: ${count}, against a summed norm of ${summed} and a pooled norm of ${pooled}.`,
        `Отказов 1–2 категории: ${count} при суммарной норме ${summed} и объединённой ${pooled}.`,
      ),
  );
}

function standing(view) {
  const { period, scope } = view;
  const title =
    period.starts_at === yearOf(period).starts_at && period.kind !== "window"
      ? tr("How the year is going: objects that miss the norm", "Как идёт год: объекты, не выполняющие норму")
      : tr("Objects that miss the norm", "Объекты, не выполняющие норму");
  return [
    el("div", { class: "lead" }, el("h2", {}, title), soFarLine(view)),
    (period.alone && unavailable(period)) ?? [
      exceedingTiles(view),
      period.detailed && note(tr("* Of the objects that had such failures.", "* Из объектов, где были такие отказы.")),
      notJudgedWarning((indicator) => rollupOf(period, scope, indicator).why),
      riskStrip(view),
    ],
  ];
}

/** The scope as one whole, against its summed and its pooled norms. */
function totalsPanel({ period, scope }) {
  const rows = INDICATORS.map((indicator) => ({ indicator, ...rollupOf(period, scope, indicator) }));
  const [summed, pooled] = [tr("Summed norm", "Суммарная норма"), tr("Pooled norm", "Объединённая")];
  const percent = (group, verdict) =>
    numberColumn("%", (row) => verdict(row).percent, 0, {
      group,
      verdict,
      show: (row) => percentTag(row.indicator, verdict(row)),
    });
  const name = ({ indicator }) => `${symbolOf(indicator)}, ${measureOf(indicator, "scope")}`;
  const riskPeriod = divisionRiskPeriod(period);
  const risk = scopeRiskOf(riskPeriod, scope);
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
      scopeFigureColumn(tr("norm", "норма"), (row) => row.norm, { group: summed }),
      percent(summed, (row) => row),
      scopeFigureColumn(tr("norm", "норма"), (row) => row.pooled.norm, { group: pooled }),
      percent(pooled, (row) => (isCount(row.indicator) ? row.pooled : { met: null, percent: null })),
    ]),
    risk &&
      el(
        "p",
        {},
        tr("Risk of the whole", "Риск в целом"),
        ` (${fmt.period(riskPeriod)}): `,
        levelTag(risk.level),
        `, ${risk.cell}`,
      ),
    pooledNote(),
  );
}

/** Stands in for the trend where there are no months, as with a summary table alone. */
function byDivision({ period, scope }) {
  const [indicator, control] = indicatorChoice();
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

/** Those that lost train-hours or miss a norm, by their losses. */
function worstObjects(view) {
  const { period, objects } = view;
  const lossOf = (object) => {
    const { actual } = verdictOf(period, object, "loss_h");
    return actual && (lossWhileHeld(view, object) ?? actual);
  };
  const rows = objects
    .map((object) => ({ object, missed: missedBy(period, object), loss: lossOf(object) }))
    .filter((row) => row.missed.length || row.loss > 0)
    .sort((a, b) => b.loss - a.loss || b.missed.length - a.missed.length);
  const symbols = ({ missed }) =>
    missed.length === INDICATORS.length ? tr("all", "все") : missed.map(symbolOf).join(", ") || EMPTY;
  const columns = [
    placedObjectColumn(view),
    numberColumn(
      period.hours > 8784 ? tr("Train-h a year", "Поездо-ч в год") : tr("Train-h", "Поездо\u2011ч"),
      (row) => row.loss,
      2,
    ),
    textColumn(tr("Norms not met", "Нарушены нормы"), (row) => row.missed.length, {
      show: symbols,
      worstFirst: true,
      wrap: true,
    }),
  ];
  const empty = tr(
    "No object lost train-hours or misses a norm in this period.",
    "В этом периоде нет объектов с потерями или нарушением норм.",
  );
  const ownMonths =
    rows.some(({ object }) => lossWhileHeld(view, object) !== null) &&
    note(
      tr(
        "An object that moved has only the train-hours of its months here.",
        "У переданного объекта даны поездо-часы только за его месяцы в этом подразделении.",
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
    return [
      unjudged ?? [
        el("div", { class: "side-by-side first-screen" }, fixFirstPanel(view), wentOverPanel(view)),
        standing(view),
      ],
      sideBySide(
        !unjudged &&
          panel(
            [tr("The worst objects, by train-hours lost", "Худшие объекты по потерям поездо-часов"), allFailures],
            unavailable(period) ?? worstObjects(view),
          ),
        runningPanel(view),
      ),
      actionsPanel(view),
      trendPanel(view) ?? byDivision(view),
      sideBySide(
        totalsPanel({ period: alone(period), scope }),
        panel(tr("Change from last year", "Изменение к прошлому году"), changeTable(alone(period), scope)),
      ),
    ];
  },
};
