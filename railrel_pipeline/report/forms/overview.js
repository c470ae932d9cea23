// Overview: how many objects exceed each norm, which are worst, the trend by month and the change from last year.

import { COLOURS, chart, monthAxis, tooltip, usedChart, valueAxis, verdictStyle } from "../web/chart.js";
import { fmt, indicatorName, measureOf, symbolOf, tr } from "../web/format.js";
import { sortedBy, sum } from "../web/lists.js";
import {
  declared,
  INDICATORS,
  isCount,
  LEVELS,
  Model,
  monthsOf,
  partsOf,
  riskCountsOf,
  rollupOf,
  verdictOf,
  yearBefore,
} from "../web/model.js";
import { go } from "../web/state.js";
import { dataTable, numberColumn, objectColumn, placeColumns, textColumn } from "../web/table.js";
import {
  dataBadge,
  el,
  indicatorChoice,
  levelTag,
  link,
  note,
  nothing,
  panel,
  sideBySide,
  tiles,
  unavailable,
  verdictTag,
} from "../web/widgets.js";

function exceedingTiles({ period, scope, objects }) {
  return tiles(
    INDICATORS.map((indicator) => {
      const { exceeding, met, percent } = rollupOf(period, scope, indicator);
      const judged = period.detailed && sum(objects, (object) => verdictOf(period, object, indicator).met !== null);
      const whole = fmt.percent(percent, declared(indicator).higher_is_better ? 2 : 1);
      const outOf = tr("of ", "из ") + fmt.number(judged) + (indicator.startsWith("repair") ? "*" : "");
      return {
        label: link(
          [el("b", {}, symbolOf(indicator)), el("br"), indicatorName(indicator).replace("–", "\u2060–\u2060")],
          { form: "ratings", indicator },
        ),
        value: [fmt.number(exceeding), " ", period.detailed && el("small", {}, outOf)],
        detail: [tr("overall ", "в целом "), verdictTag(met, whole)],
      };
    }),
  );
}

function riskStrip({ period, scope }) {
  const counts = riskCountsOf(period, scope);
  const entry = (level) =>
    link([el("b", {}, fmt.number(counts[level])), levelTag(level)], { form: "matrix", cell: level, group: null });
  return (
    counts &&
    el(
      "div",
      { class: "panel risk-strip" },
      el("span", {}, tr("Objects by risk", "Объекты по уровню риска")),
      [...LEVELS].reverse().map(entry),
    )
  );
}

function trend({ period, scope }) {
  const [indicator, control] = indicatorChoice();
  const upToEnd = Model.periods.filter((month) => month.kind === "month" && month.ends_at <= period.ends_at);
  const months = upToEnd.slice(-Math.max(24, monthsOf(period).length));
  if (!months.length) return null;
  const rollups = months.map((month) => rollupOf(month, scope, indicator));
  const scaled = (value) => (value === null ? null : value * (isCount(indicator) ? 1000 : 1));
  const names = [tr("actual", "факт"), tr("norm not met", "норма не выполнена"), tr("norm", "норма")];
  const bars = (name, met) => ({
    name,
    type: "bar",
    stack: "actual",
    barMaxWidth: 30,
    itemStyle: verdictStyle(met),
    data: rollups.map((row) => ((row.met !== false) === met ? scaled(row.actual) : null)),
  });
  const norms = {
    name: names[2],
    type: "line",
    step: "middle",
    symbol: "none",
    color: COLOURS.ink,
    lineStyle: { type: "dashed", width: 1.5 },
  };
  const formatter = ([{ dataIndex: i }]) =>
    tooltip(
      fmt.period(months[i]) + (months[i].complete ? "" : tr(" (part)", " (неполный)")),
      `${names[0]}: ${fmt.ofScope(indicator, rollups[i].actual)}`,
      `${names[2]}: ${fmt.ofScope(indicator, rollups[i].norm)}`,
    );
  const title = tr("Trend by month", "Динамика по месяцам");
  const option = {
    legend: { data: [names[0], names[1], { name: names[2], itemStyle: { opacity: 0 } }] },
    tooltip: { trigger: "axis", formatter },
    xAxis: monthAxis(months),
    yAxis: valueAxis(measureOf(indicator, "scope"), { scale: declared(indicator).higher_is_better }),
    series: [bars(names[0], true), bars(names[1], false), { ...norms, data: rollups.map((row) => scaled(row.norm)) }],
  };
  if (declared(indicator).higher_is_better)
    for (const series of option.series.slice(0, 2)) Object.assign(series, { stack: null, barGap: "-100%" });
  return panel(
    [title, months.some((month) => month.generated) && !period.synthetic && dataBadge(true), control],
    chart(option, { height: 230, label: title, onClick: ({ dataIndex }) => go({ period: months[dataIndex].period }) }),
    months.some((month) => !month.complete) &&
      note(tr("* The data cover only part of the month.", "* Данные охватывают только часть месяца.")),
  );
}

/** Stands in for the trend where there are no months, as with a summary table alone. */
function byDivision({ period, scope }) {
  const [indicator, control] = indicatorChoice();
  const rows = partsOf(scope).map((part) => ({
    name: fmt.scope(part),
    verdict: rollupOf(period, part, indicator),
    changes: { scope: part.key },
  }));
  const worst = sortedBy(
    rows.filter((row) => row.verdict.used !== null),
    (row) => row.verdict.used,
    true,
  ).slice(0, 10);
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

function worstObjects({ period, scope, objects }) {
  const rows = objects.map((object) => {
    const failed = INDICATORS.filter((indicator) => verdictOf(period, object, indicator).met === false);
    return { object, failed, loss: failed.length ? verdictOf(period, object, "loss_h").actual : 0 };
  });
  const worst = rows
    .filter((row) => row.failed.length)
    .sort((a, b) => b.failed.length - a.failed.length || b.loss - a.loss);
  const symbols = (row) =>
    row.failed.length === INDICATORS.length ? tr("all", "все") : row.failed.map((name) => symbolOf(name)).join(", ");
  return [
    dataTable(
      "worst",
      worst,
      [
        objectColumn(),
        placeColumns(scope)[1],
        textColumn(tr("Norms not met", "Нарушены нормы"), (row) => row.failed.length, {
          show: symbols,
          worstFirst: true,
        }),
        numberColumn(
          period.hours > 8784 ? tr("Train-h a year", "Поездо-ч в год") : tr("Train-h", "Поездо-ч"),
          (row) => row.loss,
          2,
        ),
      ],
      {
        pageSize: 7,
        search: false,
        empty: tr("Every object meets all its norms.", "Все объекты выполняют все нормы."),
      },
    ),
    worst.length > 0 &&
      note(
        tr(
          "By the number of norms not met, then by train-hours lost.",
          "По числу нарушенных норм, затем по потерям поездо-часов.",
        ),
      ),
  ];
}

/** The two periods' figures. Losses grow with time, so of part periods only the months whole in both are compared. */
function yearOnYear(period, before, scope, indicator) {
  if (indicator !== "loss_h" || (period.complete && before.complete)) {
    return {
      indicator,
      earlier: rollupOf(before, scope, indicator).actual,
      now: rollupOf(period, scope, indicator).actual,
    };
  }
  const months = monthsOf(period).filter((month) => month.complete && yearBefore(month)?.complete);
  const total = (of) => (months.length ? sum(months, (month) => rollupOf(of(month), scope, indicator).actual) : null);
  return { indicator, earlier: total(yearBefore), now: total((month) => month), months };
}

function change({ period, scope }) {
  const before = yearBefore(period);
  if (!before)
    return nothing(tr("The data hold no such period a year before.", "В данных нет такого же периода годом ранее."));
  const rows = INDICATORS.map((indicator) => yearOnYear(period, before, scope, indicator));
  const percent = ({ earlier, now }) => (earlier && now !== null ? (100 * (now - earlier)) / earlier : null);
  const showChange = (row) => {
    if (!percent(row)) return fmt.percent(percent(row));
    const worse = row.now > row.earlier !== declared(row.indicator).higher_is_better;
    const size = fmt.percent(Math.abs(percent(row)), declared(row.indicator).higher_is_better ? 2 : 1);
    return el(
      "span",
      { class: worse ? "worse" : "better" },
      row.now > row.earlier ? "+" : "−",
      size,
      " ",
      worse ? tr("worse", "хуже") : tr("better", "лучше"),
    );
  };
  const figure = (of, field) =>
    numberColumn(fmt.period(of), (row) => row[field], 0, { show: (row) => fmt.ofScope(row.indicator, row[field]) });
  const name = ({ indicator }) =>
    `${indicatorName(indicator)},\u00a0${measureOf(indicator, "scope").replace("/", "/\u2060")}`;
  const { months } = rows[0];
  return [
    dataTable("change", rows, [
      textColumn(tr("Indicator", "Показатель"), name, { wrap: true }),
      figure(before, "earlier"),
      figure(period, "now"),
      numberColumn(tr("Change", "Изменение"), percent, 0, { show: showChange }),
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

export default {
  title: () => tr("Overview", "Обзор"),
  render(view) {
    const unjudged = unavailable(view.period, { objects: false });
    return [
      unjudged ?? [
        el("h2", { class: "lead" }, tr("Objects that do not meet the norm", "Объекты, не выполняющие норму")),
        exceedingTiles(view),
        note(
          tr(
            "Overall: the actual of all objects together, in per cent of their joint norm.  ",
            "В целом — общий факт в процентах от общей нормы. ",
          ),
          view.period.detailed &&
            tr("* Of the objects that had such failures.", "* Из объектов, где были такие отказы."),
        ),
        riskStrip(view),
      ],
      trend(view) ?? byDivision(view),
      sideBySide(
        !unjudged && panel(tr("The worst objects", "Худшие объекты"), unavailable(view.period) ?? worstObjects(view)),
        panel(tr("Change from last year", "Изменение к прошлому году"), change(view)),
      ),
    ];
  },
};
