// How a scope's figures moved: against last year and why, through the year, by month and by year.

import { usedChart } from "../web/chart.js";
import { numberColumn, placedObjectColumn, textColumn } from "../web/columns.js";
import { amountWhileHeld } from "../web/events.js";
import { echoNotes, partlyHeldNote, unavailable } from "../web/explanations.js";
import { distinctIndicators, INDICATORS, leadingIndicator, missedBy, rollupOf, verdictOf } from "../web/figures.js";
import { EMPTY, everydayName, fmt, tr } from "../web/format.js";
import { sortedBy } from "../web/lists.js";
import { whyPanel } from "../web/loss_change.js";
import { alone, partsOf } from "../web/model.js";
import { yearsPanel } from "../web/standing.js";
import { dataTable } from "../web/table.js";
import { changeTable, objectsBehind, runningPanel, trendPanel } from "../web/trends.js";
import { el, indicatorChoice, more, note, panel, sideBySide } from "../web/widgets.js";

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
  const named = ({ missed }) =>
    missed.length === INDICATORS.length ? tr("all", "все") : missed.map(everydayName).join(", ") || EMPTY;
  const columns = [
    placedObjectColumn(view),
    numberColumn(amountTitle(period), (row) => row.amount, indicator === "loss_h" || period.hours > 8784 ? 2 : 0),
    textColumn(tr("Norms not met", "Нарушены нормы"), (row) => row.missed.length, {
      show: (row) => el("span", { class: "remark" }, named(row)),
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
  question: "events",
  title: () => tr("Changes", "Динамика"),
  render(view) {
    const { period, scope } = view;
    const allFailures = period.origin !== "summary" && more(tr("All failures", "Все отказы"), { form: "failures" });
    const indicators = distinctIndicators(view);
    return [
      whyPanel(view),
      sideBySide(
        runningPanel(view),
        period.norm_year !== null &&
          panel([worstTitle(period), allFailures], unavailable(period) ?? worstObjects(view)),
      ),
      trendPanel(view) ?? byDivision(view),
      yearsPanel(view),
      panel(
        tr("Each indicator against last year", "Показатели в сравнении с прошлым годом"),
        changeTable(alone(period), scope, indicators),
        echoNotes(indicators),
      ),
    ];
  },
};
