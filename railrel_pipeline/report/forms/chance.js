// Chance or deterioration: the funnel plot, and the objects that exceed a norm, with how sure that is.

import { bottomAxis, COLOURS, chart, normLine, tooltip, valueAxis } from "../web/chart.js";
import { numberColumn, objectColumn, placeColumns, textColumn } from "../web/columns.js";
import { Data } from "../web/data.js";
import { unavailable, yearNotHeld } from "../web/explanations.js";
import { isCount } from "../web/figures.js";
import { fmt, indicatorLabel, tr } from "../web/format.js";
import { groupBy, sortedBy, sum } from "../web/lists.js";
import { objectsIn, withObjects, yearOf } from "../web/model.js";
import { chanceText, TESTS } from "../web/significance.js";
import { go } from "../web/state.js";
import { dataTable } from "../web/table.js";
import { choice, note, nothing, panel, tiles, toolbar, verdictTag, warning } from "../web/widgets.js";

const chance = (p) => (p < 0.0001 ? `< ${fmt.number(0.0001, 4)}` : fmt.number(p, 4));

const rowsOf = (table, { period, objects }, indicator) =>
  withObjects(Data.table(table).where({ period: period.period, indicator }), objects);

function funnel(rows, limits) {
  const kinds = [
    { name: tr("within the norm", "в пределах нормы"), color: COLOURS.pale, symbol: "circle" },
    {
      name: tr("exceeded, may be chance", "превышение может быть случайным"),
      color: COLOURS.tolerable,
      symbol: "diamond",
    },
    { name: tr("exceeded beyond chance", "превышение не случайно"), color: COLOURS.exceeded, symbol: "triangle" },
  ];
  const spots = [...groupBy(rows, (row) => `${row.expected}/${row.events}/${row.alarm}`).values()];
  const points = kinds.map((kind, i) => ({
    ...kind,
    type: "scatter",
    z: 3 + i,
    data: spots
      .filter(([row]) => row.exceeded + row.alarm === i)
      .map((same) => ({
        value: [same[0].expected, same[0].events / same[0].expected],
        symbolSize: 8 + 2 * Math.log2(same.length),
        rows: same,
      })),
  }));
  const line = (name, field, type) => ({
    ...{ name, type: "line", symbol: "none", silent: true, color: COLOURS.muted, lineStyle: { type, width: 1.3 } },
    data: limits.map((limit) => [limit.expected, limit[field] / limit.expected]),
  });
  const formatter = ({ data: { rows: same } }) =>
    tooltip(
      tr(
        `${same[0].events} against ${fmt.short(same[0].expected)}`,
        `${same[0].events} при норме ${fmt.short(same[0].expected)}`,
      ),
      same.slice(0, 8).map((row) => row.object.name),
      same.length > 8 && tr(`and ${same.length - 8} more`, `и ещё ${same.length - 8}`),
    );
  const label = tr("events allowed for the time observed", "событий по норме за это время");
  const xAxis = bottomAxis(label, {
    nameGap: 36,
    type: "log",
    logBase: 2,
    min: limits[0].expected,
    max: limits.at(-1).expected,
    splitLine: { show: false },
  });
  Object.assign(xAxis.axisLabel, { showMinLabel: false, showMaxLabel: false, margin: 16 });
  return chart(
    {
      legend: {},
      grid: { top: innerWidth < 600 ? 110 : 50, right: 50 },
      tooltip: { formatter },
      xAxis,
      yAxis: valueAxis(tr("actual ÷ norm", "факт ÷ норма")),
      series: [
        ...points,
        {
          ...line(tr("95% limit", "граница 95 %"), "inner", "dotted"),
          markLine: normLine({ yAxis: 1 }, tr("norm", "норма")),
        },
        line(tr("99.9% limit", "граница 99,9 %"), "outer", "solid"),
      ],
    },
    {
      height: 420,
      label,
      onClick: ({ data }) => data.rows?.length === 1 && go({ form: "card", object: data.rows[0].object.name }),
    },
  );
}

function rates(view, indicator) {
  const { period } = view;
  const rows = rowsOf("funnel", view, indicator);
  if (!rows.length)
    return nothing(tr("No object here has a norm for this period.", "Здесь нет объектов с нормой на этот период."));
  const limits = Data.table("funnel_limits").where({ period: period.period, indicator });
  const exceeded = sortedBy(rowsOf("exceeded_rates", view, indicator), (row) => row.p_value);
  const share = fmt.short(100 * Data.facts.settings.false_discovery_rate);
  const rate = (title, field) =>
    numberColumn(title, (row) => row[field] && row[field] * 1000, 3, {
      group: tr("Rate and its 90% interval, 10⁻³/h", "Интенсивность и интервал 90 %, 10⁻³/ч"),
    });
  const odds = (title, field) =>
    numberColumn(title, (row) => row[field], 0, {
      show: (row) => chance(row[field]),
      group: tr("Chance of so many at the norm", "Вероятность такого числа при норме"),
    });
  const verdict = (row) => verdictTag(row.alarm ? false : null, chanceText(row.alarm));
  return [
    tiles([
      {
        label: tr("Objects judged", "Оценено объектов"),
        value: fmt.number(rows.length),
        detail: tr("in service, with a norm", "в эксплуатации и с нормой"),
      },
      {
        label: tr("Exceed the norm", "Превысили норму"),
        value: fmt.number(exceeded.length),
        detail: tr("chance not allowed for", "без учёта случайности"),
      },
      {
        label: tr("Of those, beyond chance", "Из них не случайно"),
        value: fmt.number(sum(exceeded, (row) => row.alarm)),
        detail: tr(`false alarms: at most ${share}% on average`, `ложных тревог в среднем не более ${share} %`),
      },
      {
        label: tr("Variance over mean", "Дисперсия к среднему"),
        value: fmt.number(limits[0].dispersion, 1),
        detail: tr("median; 1 by the Poisson law", "медиана; по закону Пуассона 1"),
      },
    ]),
    period.origin === "summary" &&
      warning(
        tr(
          "Totals cannot tell bursts from real differences between objects, so all scatter is taken for chance and the test is very cautious. Exports of events make it sharper.",
          "По итогам нельзя отличить серии событий от настоящих различий между объектами, поэтому весь разброс принят за случайный и проверка очень осторожна. С выгрузками событий она точнее.",
        ),
      ),
    panel(
      tr("Funnel plot", "Воронкообразная диаграмма"),
      funnel(rows, limits),
      note(
        tr(
          "A larger mark holds more objects. The limits are for one typical object that runs at its norm. An alarm also allows for the object's own scatter and for the number of objects tested.",
          "Чем крупнее значок, тем больше в нём объектов. Границы даны для одного типичного объекта, работающего на уровне нормы. Вывод учитывает ещё собственный разброс объекта и число проверенных объектов.",
        ),
      ),
    ),
    panel(
      tr("Objects that exceed the norm", "Объекты с превышением нормы"),
      dataTable(
        "chance",
        exceeded,
        [
          objectColumn(),
          placeColumns(view),
          numberColumn(tr("Events", "Событий"), (row) => row.events),
          numberColumn(tr("At the norm", "По норме"), (row) => row.expected, 1),
          [rate(tr("actual", "факт"), "rate"), rate(tr("from", "от"), "low"), rate(tr("to", "до"), "high")],
          [odds(tr("Poisson", "по Пуассону"), "p_poisson"), odds(tr("with scatter", "с разбросом"), "p_value")],
          textColumn(tr("Verdict", "Вывод"), (row) => Number(row.alarm), { show: verdict, worstFirst: true }),
        ],
        { pageSize: 20, empty: tr("None.", "Таких нет.") },
      ),
    ),
  ];
}

function repairs(view, indicator) {
  const rows = sortedBy(rowsOf("exceeded_repairs", view, indicator), (row) => row.low_h / row.norm_h, true);
  const hours = (title, field) =>
    numberColumn(title, (row) => row[field], 2, {
      group: tr("Mean time and its 90% interval, h", "Среднее время и интервал 90 %, ч"),
    });
  const verdict = (row) =>
    row.beyond ? verdictTag(false, tr("wholly above it", "целиком выше нормы")) : tr("includes it", "включает норму");
  return panel(
    tr("Objects that exceed the norm", "Объекты с превышением нормы"),
    dataTable(
      "slow",
      rows,
      [
        objectColumn(),
        placeColumns(view),
        numberColumn(tr("Repairs", "Восстановлений"), (row) => row.repairs),
        numberColumn(tr("Norm, h", "Норма, ч"), (row) => row.norm_h, 2),
        [hours(tr("actual", "факт"), "mean_h"), hours(tr("from", "от"), "low_h"), hours(tr("to", "до"), "high_h")],
        textColumn(tr("Interval and norm", "Интервал"), (row) => Number(row.beyond), {
          show: verdict,
          worstFirst: true,
        }),
      ],
      { empty: tr("None.", "Таких нет.") },
    ),
    note(
      tr(
        "Up to one object in twenty that runs at its norm still has its whole interval above it.",
        "Примерно у одного из двадцати объектов, работающих на уровне нормы, интервал всё же оказывается выше неё.",
      ),
    ),
  );
}

export default {
  question: "fairness",
  title: () => tr("Chance or not", "Случайно или нет"),
  soFar: () => false,
  covers: ({ period }) => yearOf(period),
  render({ period, scope }) {
    const names = Object.keys(TESTS);
    const [indicator, control] = choice(
      "tested",
      names.map((name) => [name, indicatorLabel(name)]),
      { label: tr("Indicator", "Показатель") },
    );
    const year = yearOf(period);
    const untested = !Data.table("funnel").column("period").includes(year.period) && yearNotHeld(period);
    if (untested) return untested;
    return [
      toolbar(control),
      year !== period &&
        warning(
          tr(
            `Only years are tested. These figures are for all of ${year.period}.`,
            `Проверяются только годы. Показаны данные за весь ${year.period} год.`,
          ),
        ),
      unavailable(year, { objects: false }) ??
        (isCount(indicator) ? rates : repairs)({ period: year, scope, objects: objectsIn(scope, year) }, indicator),
    ];
  },
};
