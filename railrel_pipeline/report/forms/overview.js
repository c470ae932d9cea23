// Overview. The first screen says what to fix first and why, what went over this month, and how the year is going.

import { dataBadge } from "../web/badges.js";
import { usedChart } from "../web/chart.js";
import { Data } from "../web/data.js";
import { failuresHeldFrom, failuresIn } from "../web/events.js";
import {
  declared,
  INDICATORS,
  isCount,
  LEVELS,
  missedBy,
  newlyExceeded,
  notMeasured,
  riskCountsOf,
  rollupOf,
  scopeRiskOf,
  severity,
  tally,
  verdictOf,
  yearEndChance,
} from "../web/figures.js";
import { capital, EMPTY, fmt, indicatorName, measureOf, symbolOf, tr } from "../web/format.js";
import { groupBy, present, sortedBy, sum } from "../web/lists.js";
import { alone, divisionRiskPeriod, Model, monthsOf, objectsIn, partsOf, withObjects, yearOf } from "../web/model.js";
import { testedAsItIs, testsOf } from "../web/significance.js";
import { address } from "../web/state.js";
import { dataTable, numberColumn, objectColumn, placeColumns, textColumn } from "../web/table.js";
import { addedUp, changeTable, objectsBehind, runningPanel, scopeFigureColumn, trendPanel } from "../web/trends.js";
import {
  colouringNote,
  el,
  indicatorChoice,
  levelTag,
  link,
  note,
  notJudged,
  notJudgedWarning,
  objectLink,
  panel,
  percentTag,
  pooledNote,
  sideBySide,
  tiles,
  unavailable,
} from "../web/widgets.js";

const FIRST_ROWS = 4;
/** The reasons of `priorities`, short enough for the first screen. */
const SHORT_REASONS = {
  too_often: ["fails often", "частые отказы"],
  too_slow: ["slow repairs", "долгое устранение"],
  too_costly: ["long delays", "большие задержки"],
  worsening: ["getting worse", "отказы учащаются"],
};
const more = (text, changes) => el("a", { class: "more", href: address(changes) }, `${text} →`);

/** An object's name with its unit after it, to save a column. */
function placedObjectColumn(view) {
  const place = !view.scope.path.includes("unit") && placeColumns(view).at(-1);
  const show = (row) =>
    el("span", {}, objectLink(row.object), " ", place && el("span", { class: "remark level" }, place.value(row)));
  return [{ ...objectColumn(), show, saved: (row) => row.object.name }, place && { ...place, only: "excel" }];
}

/** The device whose failures cost an object the most train-hours, or else failed most often. */
function costliestDevice(failures) {
  const devices = [
    ...groupBy(
      failures.filter((row) => row.device !== null),
      (row) => row.device,
    ),
  ];
  const cost = ([, own]) => sum(own, (row) => row.loss_h);
  const [costliest] = devices.sort((a, b) => cost(b) - cost(a) || b[1].length - a[1].length);
  return costliest && `${costliest[0]}\u00a0×${costliest[1].length}`;
}

/** The forecast's list, if it has any of the scope's objects and the period is of the year that it looks on from. */
function byForecast(view) {
  const rows = withObjects(Data.table("priorities").rows(), objectsIn(view.scope, null));
  if (!rows.length || view.period.ends_at <= Date.UTC(rows[0].year - 1, 0)) return null;
  const { year, synthetic } = rows[0];
  const why = (row) =>
    Object.keys(SHORT_REASONS)
      .filter((name) => row[name])
      .map((name) => tr(...SHORT_REASONS[name]))
      .join(", ");
  return {
    rows: rows.map((row) => ({ object: row.object, why: capital(why(row)), excess: row.excess_loss_h })),
    source: [
      synthetic && !view.period.synthetic && dataBadge(true),
      more(tr(`Forecast for ${year}`, `Прогноз на ${year}`), { form: "outlook", forecast: null }),
    ],
  };
}

/** Failing a forecast: the objects that miss a norm in the period, by the train-hours that they lost above theirs. */
function byActuals({ period, objects }) {
  const rows = objects
    .map((object) => ({ object, missed: missedBy(period, object), loss: verdictOf(period, object, "loss_h") }))
    .filter(({ missed }) => missed.length)
    .map(({ object, missed, loss }) => ({
      object,
      missed,
      why: tr("Misses ", "Нарушены нормы: ") + missed.map(symbolOf).join(", "),
      excess: loss.met === null ? null : Math.max(loss.actual - loss.norm, 0),
    }));
  rows.sort((a, b) => b.excess - a.excess || b.missed.length - a.missed.length);
  return { rows, source: el("span", { class: "more remark" }, tr("by the period's actuals", "по факту за период")) };
}

function fixFirstPanel(view) {
  const title = tr("What to fix first", "Что исправлять в первую очередь");
  const list = byForecast(view) ?? (view.period.detailed && byActuals(view));
  if (!list) return panel(title, unavailable(view.period));
  const held = failuresHeldFrom() <= view.period.starts_at ? failuresIn({ ...view, scope: Model.whole }) : [];
  const failures = groupBy(held, (row) => row.object);
  const device = (row) => costliestDevice(failures.get(row.object) ?? []);
  const show = (row) => [
    row.why,
    device(row) && el("div", { class: "remark" }, tr("Costliest: ", "Дороже всего: "), device(row)),
  ];
  const columns = [
    placedObjectColumn(view),
    textColumn(tr("Why", "Почему"), (row) => row.why, {
      wrap: true,
      show,
      saved: (row) => present([row.why, device(row)]).join("; "),
    }),
    numberColumn(tr("Excess train-h", "Лишних поездо-ч"), (row) => row.excess, 1),
  ];
  const empty = tr("No object is known to miss a norm in this period.", "Нарушений норм в этом периоде не выявлено.");
  return panel(
    [title, list.source],
    dataTable("fix-first", list.rows, columns, { pageSize: FIRST_ROWS, search: false, empty }),
  );
}

/** The months of the chosen month, quarter or half-year. Of a year, the last month, with the one before if it is not whole. */
function latestMonths(period) {
  const months = monthsOf(alone(period));
  if (period.kind === "window") return [];
  return period.kind === "year" ? months.slice(months.at(-1)?.complete ? -1 : -2) : months;
}

function wentOverPanel(view) {
  const months = latestMonths(view.period);
  if (!months.length) return null;
  const crossings = groupBy(
    months.flatMap((month) => newlyExceeded(month, view.scope)),
    (row) => row.object,
  );
  const rows = [...crossings].map(([object, own]) => ({
    object,
    own: sortedBy(own, (row) => INDICATORS.indexOf(row.indicator)),
  }));
  const worst = (row) => Math.max(...row.own.map(({ verdict }) => severity(verdict)));
  rows.sort((a, b) => b.own.length - a.own.length || worst(b) - worst(a));
  const crossing = ({ indicator, verdict }) => {
    const [actual, norm] = [verdict.actual, verdict.norm].map((value) => fmt.ofObject(indicator, value));
    return declared(indicator).higher_is_better
      ? symbolOf(indicator)
      : `${symbolOf(indicator)}:\u00a0${actual}\u00a0>\u00a0${norm}`;
  };
  const columns = [
    placedObjectColumn(view),
    textColumn(
      tr("The year so far against the norm", "Факт с начала года и норма"),
      (row) => row.own.map(crossing).join("; "),
      { wrap: true },
    ),
  ];
  const span = months.length > 1 ? { ...months[0], kind: "so_far", ends_at: months.at(-1).ends_at } : months[0];
  const when = fmt.period(span);
  const empty = tr("No object went over a norm then.", "Новых превышений нет.");
  return panel(
    tr(
      `Went over a norm in ${when}: ${fmt.number(rows.length)}`,
      `Вышли за норму, ${when.toLowerCase()}: ${fmt.number(rows.length)}`,
    ),
    dataTable("went-over", rows, columns, { pageSize: FIRST_ROWS, search: false, empty }),
  );
}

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
  const rows = objects
    .map((object) => ({ object, missed: missedBy(period, object), loss: verdictOf(period, object, "loss_h").actual }))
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
  return dataTable("worst", rows, columns, { pageSize: 7, search: false, empty });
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
      trendPanel(view) ?? byDivision(view),
      sideBySide(
        totalsPanel({ period: alone(period), scope }),
        panel(tr("Change from last year", "Изменение к прошлому году"), changeTable(alone(period), scope)),
      ),
    ];
  },
};
