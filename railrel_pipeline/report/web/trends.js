// A scope's figures over time: by month, added up through the year, and against the year before.

import { dataBadge } from "./badges.js";
import { COLOURS, chart, monthAxis, tooltip, valueAxis, verdictStyle } from "./chart.js";
import { numberColumn, textColumn } from "./columns.js";
import { notJudgedText } from "./explanations.js";
import { declared, INDICATORS, isCount, leadingIndicator, rollupOf, scopeChangeOf, scopeSoFar } from "./figures.js";
import { capital, everydayName, fmt, indicatorName, measureOf, scaled, tr } from "./format.js";
import { groupBy, present } from "./lists.js";
import { alone, Model, monthsOf, yearBefore, yearOf, yearSoFar } from "./model.js";
import { go } from "./state.js";
import { dataTable } from "./table.js";
import { choice, clickHint, indicatorChoice, note, nothing, panel } from "./widgets.js";

/** The choices that open the objects behind a scope's figure for a period alone. */
export const objectsBehind = (period, scope, indicator) => ({
  form: "ratings",
  period: period.period,
  span: "alone",
  scope: scope.key,
  indicator,
  rate: "object",
  measure: "actual",
  order: null,
  only: null,
});

const dashed = (name, data, type, more = {}) => ({
  name,
  data,
  type: "line",
  symbol: "none",
  color: COLOURS.ink,
  itemStyle: { opacity: 0 },
  lineStyle: { type, width: 1.5 },
  silent: true,
  ...more,
});
const noFigures = (why) => nothing(why ? notJudgedText(why) : tr("Nothing to show.", "Нет данных."));
const normName = () => tr("norm", "норма");
const monthTitle = (month) => fmt.period(month) + (month.complete ? "" : tr(" (part)", " (неполный)"));

/** Null where there are no months, as with a summary table alone. */
export function trendPanel({ period, scope }) {
  const [indicator, control] = indicatorChoice(period);
  const upToEnd = Model.periods.filter((month) => month.kind === "month" && month.ends_at <= period.ends_at);
  const months = upToEnd.slice(-Math.max(24, monthsOf(period).length));
  if (!months.length) return null;
  const rollups = months.map((month) => rollupOf(month, scope, indicator));
  const title = tr("Month by month", "По месяцам");
  if (rollups.every((row) => row.actual === null)) return panel([title, control], noFigures(rollups.at(-1).why));
  const values = (value) => rollups.map((row) => scaled(indicator, value(row)));
  const bars = (name, met) => ({
    name,
    type: "bar",
    barGap: "-100%",
    barMaxWidth: 30,
    itemStyle: verdictStyle(met),
    data: values((row) => ((row.met !== false) === met ? row.actual : null)),
  });
  const formatter = ([{ dataIndex: i }]) =>
    tooltip(
      monthTitle(months[i]),
      `${tr("actual", "факт")}: ${fmt.ofScope(indicator, rollups[i].actual)}`,
      `${normName()}: ${fmt.ofScope(indicator, rollups[i].norm)}`,
    );
  const option = {
    legend: {},
    grid: { top: innerWidth < 600 ? 66 : 36 },
    tooltip: { trigger: "axis", formatter },
    xAxis: monthAxis(months),
    yAxis: valueAxis(measureOf(indicator, "scope"), { scale: declared(indicator).higher_is_better }),
    series: present([
      bars(tr("actual", "факт"), true),
      bars(tr("norm not met", "норма не выполнена"), false),
      dashed(
        normName(),
        values((row) => row.norm),
        "dashed",
        { step: "middle" },
      ),
    ]),
  };
  return panel(
    [title, months.some((month) => month.generated) && !period.synthetic && dataBadge(true), control],
    chart(option, {
      height: 230,
      label: title,
      onClick: ({ dataIndex }) => go(objectsBehind(months[dataIndex], scope, indicator)),
    }),
    note(
      months.some((month) => !month.complete) &&
        tr("* The data do not cover the whole month. ", "* Данные есть не за весь месяц. "),
      clickHint(
        tr("A bar opens the objects behind it.", "Щелчок по столбцу открывает объекты, из которых он сложился."),
      ),
    ),
  );
}

/** A scope's losses or counts of events since 1 January, and its norms in the same unit, at the end of these months. */
function addedUp(months, scope, indicator) {
  const rows = months.map((month) => scopeSoFar(month, scope, indicator));
  const column = (name) => rows.map((row) => row[name]);
  return { actual: column("actual"), norm: column("norm") };
}

/** The same of the year before, up to the first month that is not whole in both years. */
function addedUpBefore(months, scope, indicator) {
  const cut = months.findIndex((month) => !month.complete || !yearBefore(month)?.complete);
  return addedUp(months.slice(0, cut < 0 ? months.length : cut).map(yearBefore), scope, indicator).actual;
}

/** Losses or events added up month by month, against the norm so far and last year. Null for less than two months. */
export function runningPanel({ period, scope }) {
  const months = period.kind === "window" ? [] : monthsOf(yearSoFar(alone(period)));
  if (months.length < 2) return null;
  const adding = INDICATORS.filter((name) => isCount(name) || declared(name).measure.name === "train-h");
  const [indicator, control] = choice(
    "running",
    adding.map((name) => [name, capital(everydayName(name))]),
    { label: tr("Show", "Показать"), initial: leadingIndicator(period) },
  );
  const { actual, norm } = addedUp(months, scope, indicator);
  const title = tr("Added up through the year", "Нарастающим итогом");
  if (actual.every((value) => value === null))
    return panel([title, control], noFigures(rollupOf(period, scope, indicator).why));
  const earlier = addedUpBefore(months, scope, indicator);
  const year = yearOf(period).period;
  const series = present([
    { name: year, type: "bar", barMaxWidth: 26, color: COLOURS.actual, data: actual },
    earlier.length > 0 && {
      name: String(year - 1),
      type: "line",
      color: COLOURS.undesirable,
      silent: true,
      data: earlier,
    },
    dashed(normName(), norm, "dashed"),
  ]);
  const formatter = ([{ dataIndex: i }]) =>
    tooltip(
      monthTitle(months[i]),
      series.map(({ name, data }) => `${name}: ${fmt.short(data[i], 1)}`),
    );
  const opens = (i) => ({ ...objectsBehind(months[i], scope, indicator), span: null });
  const unit = isCount(indicator) ? tr("events", "событий") : measureOf(indicator, "object");
  return panel(
    [title, control],
    chart(
      {
        legend: {},
        grid: { top: 56 },
        tooltip: { trigger: "axis", formatter },
        xAxis: monthAxis(months),
        yAxis: valueAxis(unit),
        series,
      },
      { height: 300, label: title, onClick: ({ dataIndex }) => go(opens(dataIndex)) },
    ),
  );
}

/** The two periods' figures, as `scope_changes` compares them. */
function yearOnYear(period, before, scope, indicator) {
  const { months = null, worse = null, change_percent = null, ...own } = scopeChangeOf(period, scope, indicator) ?? {};
  const actual = (of) => rollupOf(of, scope, indicator).actual;
  const [earlier, now] = months === null ? [actual(before), actual(period)] : [own.actual_before, own.actual];
  return { indicator, earlier, now, months, worse, percent: change_percent };
}

const scopeIndicatorName = ({ indicator }) =>
  `${indicatorName(indicator)}, ${measureOf(indicator, "scope").replace(/[/-]/, "$&\u2060")}`;

/** A column of a scope's figures in a table with a row for each indicator. */
const scopeFigureColumn = (title, value) =>
  numberColumn(title, (row) => scaled(row.indicator, value(row)), 0, {
    show: (row) => fmt.ofScope(row.indicator, value(row)),
  });

export function changeTable(period, scope, indicators) {
  const before = yearBefore(period);
  if (!before)
    return nothing(tr("The data hold no such period a year before.", "В данных нет такого же периода годом ранее."));
  const rows = indicators.map((indicator) => yearOnYear(period, before, scope, indicator));
  // Whether a change is for the worse, or only chance, is for the standing to say.
  const showChange = ({ indicator, percent, worse }) => {
    if (worse === null || percent === null) return fmt.percent(percent);
    return (percent < 0 ? "−" : "+") + fmt.percent(Math.abs(percent), declared(indicator).higher_is_better ? 2 : 1);
  };
  const byMonths = groupBy(
    rows.filter((row) => row.months > 0),
    (row) => row.months,
  );
  return [
    dataTable("change", rows, [
      textColumn(tr("Indicator", "Показатель"), scopeIndicatorName, { wrap: true }),
      scopeFigureColumn(fmt.period(before), (row) => row.earlier),
      scopeFigureColumn(fmt.period(period), (row) => row.now),
      numberColumn(tr("Change, %", "Изменение,\u00a0%"), (row) => row.percent, 0, { show: showChange }),
    ]),
    before.synthetic && !period.synthetic && dataBadge(true),
    [...byMonths].map(([months, own]) => {
      const names = own.map((row) => everydayName(row.indicator)).join(", ");
      return note(
        tr(
          `One period is not whole, so ${names} are compared over the months that are whole in both years: ${months}.`,
          `Один из периодов неполный, поэтому ${names} сравниваются за месяцы, полные в обоих годах; таких месяцев: ${months}.`,
        ),
      );
    }),
  ];
}
