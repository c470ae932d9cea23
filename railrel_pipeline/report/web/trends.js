// A scope's figures over time: by month, added up through the year, and against the year before.

import { dataBadge } from "./badges.js";
import { COLOURS, chart, monthAxis, tooltip, valueAxis, verdictStyle } from "./chart.js";
import { numberColumn, textColumn } from "./columns.js";
import { declared, INDICATORS, isCount, rollupOf } from "./figures.js";
import { fmt, indicatorName, measureOf, scaled, symbolOf, tr } from "./format.js";
import { present } from "./lists.js";
import { alone, Model, monthsOf, yearBefore, yearOf, yearSoFar } from "./model.js";
import { go } from "./state.js";
import { dataTable } from "./table.js";
import { choice, clickHint, el, indicatorChoice, note, nothing, panel } from "./widgets.js";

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
const normName = (indicator) => (isCount(indicator) ? tr("summed norm", "суммарная норма") : tr("norm", "норма"));
const pooledName = () => tr("pooled norm", "объединённая норма");
const monthTitle = (month) => fmt.period(month) + (month.complete ? "" : tr(" (part)", " (неполный)"));

/** Null where there are no months, as with a summary table alone. */
export function trendPanel({ period, scope }) {
  const [indicator, control] = indicatorChoice();
  const upToEnd = Model.periods.filter((month) => month.kind === "month" && month.ends_at <= period.ends_at);
  const months = upToEnd.slice(-Math.max(24, monthsOf(period).length));
  if (!months.length) return null;
  const rollups = months.map((month) => rollupOf(month, scope, indicator));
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
      `${normName(indicator)}: ${fmt.ofScope(indicator, rollups[i].norm)}`,
      isCount(indicator) && `${pooledName()}: ${fmt.ofScope(indicator, rollups[i].pooled.norm)}`,
    );
  const title = tr("Month by month", "По месяцам");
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
        normName(indicator),
        values((row) => row.norm),
        "dashed",
        { step: "middle" },
      ),
      isCount(indicator) &&
        dashed(
          pooledName(),
          values((row) => row.pooled.norm),
          "dotted",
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
        tr("* The data cover only part of the month. ", "* Данные охватывают только часть месяца. "),
      clickHint(
        tr("A bar opens the objects behind it.", "Щелчок по столбцу открывает объекты, из которых он сложился."),
      ),
    ),
  );
}

/** Sums from the first value on; null from the first that is missing. */
function runningTotals(values) {
  let total = 0;
  return values.map((value) => (total = total === null || value === null ? null : total + value));
}

/** A scope's losses or counts of events, and its norms in the same unit, added up from the first of these months. */
export function addedUp(months, scope, indicator) {
  const rollups = months.map((month) => rollupOf(month, scope, indicator));
  const count = isCount(indicator);
  const allowed = (norm) =>
    runningTotals(rollups.map((row, i) => norm(row) && norm(row) * (count ? months[i].hours : 1)));
  return {
    actual: runningTotals(rollups.map((row) => (count && row.actual !== null ? row.events : row.actual))),
    norm: allowed((row) => row.norm),
    pooled: allowed((row) => row.pooled.norm),
  };
}

/** Losses or events added up month by month, against the norm so far and last year. Null for less than two months. */
export function runningPanel({ period, scope }) {
  const months = period.kind === "window" ? [] : monthsOf(yearSoFar(alone(period)));
  if (months.length < 2) return null;
  const adding = INDICATORS.filter((name) => isCount(name) || declared(name).measure.name === "train-h");
  const [indicator, control] = choice(
    "running",
    adding.map((name) => [name, symbolOf(name)]),
  );
  const { actual, norm, pooled } = addedUp(months, scope, indicator);
  const before = months.filter((month) => month.complete).map(yearBefore);
  const earlier =
    before.length > 0 && before.every((month) => month?.complete) && addedUp(before, scope, indicator).actual;
  const year = yearOf(period).period;
  const series = present([
    { name: year, type: "bar", barMaxWidth: 26, color: COLOURS.actual, data: actual },
    earlier &&
      months[0].complete && {
        name: String(year - 1),
        type: "line",
        color: COLOURS.undesirable,
        silent: true,
        data: earlier,
      },
    dashed(normName(indicator), norm, "dashed"),
    isCount(indicator) && dashed(pooledName(), pooled, "dotted"),
  ]);
  const formatter = ([{ dataIndex: i }]) =>
    tooltip(
      monthTitle(months[i]),
      series.map(({ name, data }) => `${name}: ${fmt.short(data[i], 1)}`),
    );
  const title = tr("Added up through the year", "Нарастающим итогом");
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
      { height: 250, label: title, onClick: ({ dataIndex }) => go(opens(dataIndex)) },
    ),
  );
}

/** The two periods' figures. Losses grow with time, so of part periods only the months whole in both are compared. */
function yearOnYear(period, before, scope, indicator) {
  const actual = (of) => rollupOf(of, scope, indicator).actual;
  if (declared(indicator).measure.name !== "train-h" || (period.complete && before.complete)) {
    return { indicator, earlier: actual(before), now: actual(period) };
  }
  const months = monthsOf(period).filter((month) => month.complete && yearBefore(month)?.complete);
  const total = (periods) => runningTotals(periods.map(actual)).at(-1) ?? null;
  return { indicator, earlier: total(months.map(yearBefore)), now: total(months), months };
}

const scopeIndicatorName = ({ indicator }) =>
  `${indicatorName(indicator)}, ${measureOf(indicator, "scope").replace(/[/-]/, "$&\u2060")}`;

/** A column of a scope's figures in a table with a row for each indicator. */
export const scopeFigureColumn = (title, value, more = {}) =>
  numberColumn(title, (row) => scaled(row.indicator, value(row)), 0, {
    show: (row) => fmt.ofScope(row.indicator, value(row)),
    ...more,
  });

export function changeTable(period, scope) {
  const before = yearBefore(period);
  if (!before)
    return nothing(tr("The data hold no such period a year before.", "В данных нет такого же периода годом ранее."));
  const rows = INDICATORS.map((indicator) => yearOnYear(period, before, scope, indicator));
  const percent = ({ earlier, now }) => (earlier && now !== null ? (100 * (now - earlier)) / earlier : null);
  const showChange = (row) => {
    if (!percent(row)) return fmt.percent(percent(row));
    const { higher_is_better } = declared(row.indicator);
    const worse = row.now > row.earlier !== higher_is_better;
    const size = fmt.percent(Math.abs(percent(row)), higher_is_better ? 2 : 1);
    const text = `${row.now > row.earlier ? "+" : "−"}${size} ${worse ? tr("worse", "хуже") : tr("better", "лучше")}`;
    return el("span", { class: worse ? "worse" : "better" }, text);
  };
  const months = rows.find((row) => row.months)?.months;
  return [
    dataTable("change", rows, [
      textColumn(tr("Indicator", "Показатель"), scopeIndicatorName, { wrap: true }),
      scopeFigureColumn(fmt.period(before), (row) => row.earlier),
      scopeFigureColumn(fmt.period(period), (row) => row.now),
      numberColumn(tr("Change, %", "Изменение,\u00a0%"), percent, 0, { show: showChange }),
    ]),
    before.synthetic && !period.synthetic && dataBadge(true),
    months &&
      note(
        tr(
          `One period is not whole, so losses are compared over the months that are whole in both years: ${months.length}.`,
          `Один из периодов неполный, поэтому потери сравниваются по месяцам, полным в обоих годах; таких месяцев: ${months.length}.`,
        ),
      ),
  ];
}
