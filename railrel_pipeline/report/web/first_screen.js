// The two lists that the overview starts with: what to fix first and why, and what went over a norm lately.

import { dataBadge } from "./badges.js";
import { numberColumn, placedObjectColumn, textColumn } from "./columns.js";
import { Data } from "./data.js";
import { failuresHeldFrom, failuresIn } from "./events.js";
import { unavailable, verdictText } from "./explanations.js";
import { declared, INDICATORS, missedBy, newlyExceeded, severity, verdictOf } from "./figures.js";
import { capital, everydayName, fmt, tr } from "./format.js";
import { groupBy, present, sortedBy, sum } from "./lists.js";
import { alone, monthsOf, yearSoFar } from "./model.js";
import { actionColumn, actionMark, byFailures, costliestLabel, deviceText, inYear, prioritiesOf } from "./plan.js";
import { dataTable } from "./table.js";
import { el, more, panel } from "./widgets.js";

const FIRST_ROWS = 4;
/** The reasons of `priorities`, short enough for the first screen. */
const SHORT_REASONS = {
  too_often: ["fails often", "частые отказы"],
  too_slow: ["slow repairs", "долгое устранение"],
  too_costly: ["long delays", "большие задержки"],
  worsening: ["getting worse", "отказы учащаются"],
};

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
  return costliest && costliestLabel(cost(costliest) > 0) + deviceText(costliest[0], costliest[1].length);
}

/** The forecast's list, if it has any of the scope's objects and the period is of the year that it looks on from. */
function byForecast(view) {
  const rows = prioritiesOf(view.scope);
  if (!rows.length || view.period.ends_at <= Date.UTC(rows[0].year - 1, 0)) return null;
  const { year, synthetic } = rows[0];
  const why = (row) =>
    Object.keys(SHORT_REASONS)
      .filter((name) => row[name])
      .map((name) => tr(...SHORT_REASONS[name]))
      .join(", ");
  return {
    rows: rows.map((row) => ({
      object: row.object,
      why: capital(why(row)),
      device:
        row.costliest_device &&
        costliestLabel(row.device_loss_h > 0) + deviceText(row.costliest_device, row.device_failures12),
      action_state: row.action_state,
      excess: byFailures(rows) ? row.excess_failures12 : row.excess_loss_h,
    })),
    view: inYear(view, year),
    inFailures: byFailures(rows),
    source: [
      synthetic && !view.period.synthetic && dataBadge(true),
      more(tr(`Forecast for ${year}`, `Прогноз на ${year}`), { form: "outlook", forecast: null }),
    ],
  };
}

/** Failing a forecast: the objects that miss a norm in the period, by their train-hours above it, or else failures. */
function byActuals(view) {
  const { period, objects } = view;
  const held = failuresHeldFrom() <= period.starts_at ? failuresIn(view) : [];
  const failures = groupBy(held, (row) => row.object);
  const actions = groupBy(Data.table("object_actions").rows(), (row) => row.object_id);
  const inFailures = objects.every((object) => verdictOf(period, object, "loss_h").met === null);
  const measure = inFailures ? "lambda12" : "loss_h";
  const rows = objects
    .map((object) => ({ object, missed: missedBy(period, object), verdict: verdictOf(period, object, measure) }))
    .filter(({ missed }) => missed.length)
    .map(({ object, missed, verdict }) => ({
      object,
      missed,
      why: tr("Over the norm: ", "Сверх нормы: ") + missed.map(everydayName).join(", "),
      device: costliestDevice(failures.get(object) ?? []),
      action_state: actions.get(object.id)?.[0].action_state,
      excess: verdict.met === null ? null : Math.max(verdict.actual - verdict.norm, 0),
    }));
  rows.sort((a, b) => b.excess - a.excess || b.missed.length - a.missed.length);
  const source = el("span", { class: "more remark" }, tr("by the period's actuals", "по факту за период"));
  return { rows, view, source, inFailures };
}

export function fixFirstPanel(view) {
  const title = tr("What to fix first", "Что исправлять в первую очередь");
  const list = byForecast(view) ?? (view.period.detailed && byActuals(view));
  if (!list) return panel(title, unavailable(view.period));
  const show = (row) => [row.why, row.device && el("div", { class: "remark" }, row.device)];
  const excess = list.inFailures
    ? tr("Failures over norm", "Отказов сверх нормы")
    : tr("Train-h over norm", "Поездо\u2011ч сверх нормы");
  const columns = [
    placedObjectColumn(list.view),
    textColumn(tr("Why", "Почему"), (row) => row.why, {
      wrap: true,
      show,
      saved: (row) => present([row.why, row.device]).join("; "),
    }),
    numberColumn(excess, (row) => row.excess, 1, { show: (row) => [fmt.number(row.excess, 1), actionMark(row)] }),
    actionColumn(),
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

/**
 * The norms that a scope's objects went over in these months and still miss at their end, each once. A mean repair time
 * may come back within its norm. Where the page lacks the last month's figures, those of the month of crossing stand.
 */
function crossedIn(months, scope) {
  const crossings = months.flatMap((month) => newlyExceeded(month, scope));
  const latest = [...new Map(crossings.map((row) => [`${row.object.id}/${row.indicator}`, row])).values()];
  const soFar = yearSoFar(months.at(-1));
  if (months.length === 1 || !soFar.detailed) return latest;
  return latest
    .map((row) => ({ ...row, verdict: verdictOf(soFar, row.object, row.indicator) }))
    .filter(({ verdict }) => verdict.met === false);
}

const repeats = (row, first) =>
  declared(row.indicator).widens === first.indicator && row.verdict.actual === first.verdict.actual;

export function wentOverPanel(view) {
  const months = latestMonths(view.period);
  if (!months.length) return null;
  const crossings = groupBy(crossedIn(months, view.scope), (row) => row.object);
  const rows = [...crossings].map(([object, own]) => ({
    object,
    own: sortedBy(
      own.filter((row) => !own.some((first) => repeats(row, first))),
      (row) => INDICATORS.indexOf(row.indicator),
    ),
  }));
  const worst = (row) => Math.max(...row.own.map(({ verdict }) => severity(verdict)));
  rows.sort((a, b) => b.own.length - a.own.length || worst(b) - worst(a));
  const crossingText = ({ indicator, verdict }) => verdictText(indicator, verdict);
  const others = (row) => row.own.slice(1).map(({ indicator }) => everydayName(indicator));
  const show = (row) => [
    capital(crossingText(row.own[0])),
    others(row).length > 0 && el("div", { class: "remark" }, tr("Also: ", "А также: "), others(row).join(", ")),
  ];
  const saved = (row) => capital(row.own.map(crossingText).join("; "));
  const columns = [
    placedObjectColumn(view),
    textColumn(tr("Since the year began", "С начала года"), saved, { wrap: true, show, saved }),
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
