// The method under test: did the norms keep their promise, did the forecast hold, does the queue model fit.

import { dataBadge } from "../web/badges.js";
import { bottomAxis, COLOURS, categoryAxis, chart, normLine, tooltip, valueAxis } from "../web/chart.js";
import { numberColumn, textColumn } from "../web/columns.js";
import { Data } from "../web/data.js";
import { INDICATORS } from "../web/figures.js";
import { asPercent, everydayName, fmt, indicatorLabel, symbolOf, tr, word } from "../web/format.js";
import { sortedBy } from "../web/lists.js";
import { Model, normYear, windowOf } from "../web/model.js";
import { go } from "../web/state.js";
import { dataTable } from "../web/table.js";
import { el, normYearChoice, note, nothing, panel, sideBySide, toolbar, verdictTag, warning } from "../web/widgets.js";

/** Table П.3.2, for the Oktyabrskaya railway in 2014–2016. */
const PRINTED_R = {
  class: -0.278,
  specialisation: -0.329,
  both: -0.338,
  both_classes_1_2: -0.532,
  both_class_1: -0.647,
};
const markOf = (rows) => dataBadge(rows.some((row) => row.synthetic));

function sharesChart(rows) {
  const bars = (name, field, color) => ({
    ...{ name, color, type: "bar", barMaxWidth: 30, data: rows.map((row) => asPercent(row[field])) },
    label: {
      show: true,
      position: "top",
      color: COLOURS.ink,
      backgroundColor: "#fff",
      formatter: ({ value }) => fmt.number(value),
    },
  });
  const label = tr("objects that met the norm, %", "объектов выполнило норму, %");
  return chart(
    {
      legend: {},
      grid: { top: 56, right: 44 },
      tooltip: { show: false },
      xAxis: categoryAxis(rows.map((row) => symbolOf(row.indicator))),
      yAxis: valueAxis(label, { max: 100, nameGap: 22 }),
      series: [
        {
          ...bars(tr("the method's norm", "норма по методике"), "met_share", COLOURS.actual),
          markLine: { ...normLine({ yAxis: 70 }, fmt.percent(70, 0)), z: 1 },
        },
        bars(tr("last year less 25%", "прошлый год минус 25 %"), "customary_share", COLOURS.pale),
      ],
    },
    { height: 300, label },
  );
}

/** Over all the years that can be tested. */
function conclusionPanel() {
  const tested = Data.table("norm_backtests")
    .rows()
    .filter((row) => row.objects > 0);
  if (!tested.length) return null;
  const years = [...new Set(tested.map((row) => row.year))].join(", ");
  const broken = Data.table("broken_promises").rows();
  const kept = INDICATORS.filter((name) => {
    const own = tested.filter((row) => row.indicator === name);
    return own.length > 0 && !own.some((row) => row.far_below);
  })
    .map(everydayName)
    .join(", ");
  return panel(
    [tr(`Conclusion from ${years}`, `Вывод по данным за ${years}`), markOf(tested)],
    broken.map(({ en, ru }) => el("p", {}, tr(en, ru))),
    kept !== "" &&
      el(
        "p",
        {},
        tr(
          `No year shows these norms to be met by far fewer than the promised 70% of objects: ${kept}.`,
          `Ни один год не показал, что эти нормы выполняет намного меньше обещанных 70\u00a0% объектов: ${kept}.`,
        ),
      ),
  );
}

function normsPanel(year) {
  const rows = sortedBy(Data.table("norm_backtests").where({ year }), (row) => INDICATORS.indexOf(row.indicator));
  if (!rows.length) return null;
  const short = rows
    .filter((row) => row.far_below)
    .map((row) => everydayName(row.indicator))
    .join(", ");
  const [ours, customary] = [
    tr("The method's norm", "Норма по методике"),
    tr("Last year less 25%", "Прошлый год минус 25\u00a0%"),
  ];
  const met = (row) =>
    row.far_below
      ? verdictTag(false, fmt.number(asPercent(row.met_share), 1))
      : fmt.number(asPercent(row.met_share), 1);
  return panel(
    [
      tr(`Did 70% of objects meet the norms in ${year}?`, `Выполнили ли нормы 70 % объектов в ${year} году?`),
      markOf(rows),
    ],
    short !== "" &&
      warning(
        tr(
          `Met by far fewer than the promised 70%: ${short}.`,
          `Выполнены намного реже обещанных 70\u00a0%: ${short}.`,
        ),
      ),
    sideBySide(
      rows.some((row) => row.objects > 0) && sharesChart(rows.filter((row) => row.objects > 0)),
      dataTable("norm-backtest", rows, [
        textColumn(tr("Indicator", "Показатель"), (row) => indicatorLabel(row.indicator), { wrap: true }),
        numberColumn(tr("objects", "объектов"), (row) => row.objects, 0, { group: ours }),
        numberColumn("%", (row) => asPercent(row.met_share), 1, { group: ours, show: met }),
        numberColumn(tr("objects", "объектов"), (row) => row.customary_objects, 0, { group: customary }),
        numberColumn("%", (row) => asPercent(row.customary_share), 1, { group: customary }),
      ]),
    ),
  );
}

/** Each rule for the norm of repair time, tried on every year that can be tested. */
function repairRulesPanel() {
  const rows = Data.table("norm_backtests")
    .rows()
    .filter((row) => row.triangular_share !== null);
  const rules = {
    triangular: tr("The thesis's formula (3.22)", "Формула диссертации (3.22)"),
    regulation: tr("The regulation time", "Регламентное время"),
    attainable: tr("An attainable time", "Достижимое время"),
  };
  const inUse = Data.facts.settings.repair_norm;
  const columns = Object.entries(rules).map(([rule, title]) =>
    numberColumn(
      title + (rule === inUse ? tr(", in use", ", действует") : ""),
      (row) => asPercent(row[`${rule}_share`]),
      1,
      {
        group: tr("Objects that met the norm, %", "Объектов выполнило норму, %"),
      },
    ),
  );
  return (
    rows.length > 0 &&
    panel(
      [tr("Three rules for the norm of repair time", "Три правила для нормы времени устранения"), markOf(rows)],
      dataTable("repair-rules", rows, [
        textColumn(tr("Year", "Год"), (row) => String(row.year)),
        textColumn(tr("Indicator", "Показатель"), (row) => indicatorLabel(row.indicator), { wrap: true }),
        numberColumn(tr("Objects", "Объектов"), (row) => row.objects),
        columns,
      ]),
      note(
        tr(
          "Each norm comes from earlier years only, and should be met by 70% of the objects. The setting repair_norm chooses the rule: triangular, regulation or attainable.",
          "Каждая норма выведена только по прошлым годам, и выполнять её должны 70 % объектов. Правило выбирается настройкой repair_norm: triangular, regulation или attainable.",
        ),
      ),
    )
  );
}

function forecastsPanel() {
  const rows = Data.table("forecast_backtests").rows();
  const error = tr("Error per object", "Ошибка на объект");
  const failures = tr("Failures 1–2 in all", "Всего отказов 1–2 категории");
  return (
    rows.length > 0 &&
    panel(
      [tr("How good were the forecasts?", "Насколько точны были прогнозы?"), markOf(rows)],
      dataTable("forecast-backtest", rows, [
        textColumn(tr("Year", "Год"), (row) => String(row.year)),
        textColumn(tr("Method", "Способ"), (row) => word("forecast_method", row.method)),
        numberColumn(tr("Objects", "Объектов"), (row) => row.objects),
        numberColumn(tr("expected", "прогноз"), (row) => row.predicted, 0, { group: failures }),
        numberColumn(tr("recorded", "факт"), (row) => row.recorded, 0, { group: failures }),
        numberColumn(tr("mean absolute", "средняя по модулю"), (row) => row.mean_absolute_error, 3, { group: error }),
        numberColumn(tr("root mean square", "среднеквадратичная"), (row) => row.rms_error, 3, { group: error }),
        numberColumn(tr("In the 90% interval, %", "В интервале 90 %, %"), (row) => asPercent(row.covered_share), 1),
      ]),
      note(
        tr(
          "Judge an expected value by the root mean square error: where failures are rare, the absolute error favours a forecast of none.",
          "Ожидаемое значение оценивают по среднеквадратичной ошибке: при редких отказах ошибка по модулю поощряет прогноз «отказов не будет».",
        ),
      ),
    )
  );
}

function lossScatter(year) {
  const rows = Data.table("queue_losses").where({ norm_year: year });
  if (!rows.length) return null;
  const names = [
    tr("recorded, train-h", "факт, поездо-ч"),
    tr("by the model (Little's law), train-h", "по модели (формула Литтла), поездо-ч"),
  ];
  const end = Math.min(
    ...["recorded_h", "little_h"].map((field) => rows.reduce((most, row) => Math.max(most, row[field]), 0)),
  );
  const nameOf = (i) => Model.objects[rows[i].object_id].name;
  return chart(
    {
      legend: { data: [tr("model = recorded", "модель = факт")] },
      tooltip: {
        formatter: ({ dataIndex, value }) =>
          tooltip(
            nameOf(dataIndex),
            names.map((name, i) => `${name}: ${fmt.number(value[i], 2)}`),
          ),
      },
      xAxis: bottomAxis(names[0]),
      yAxis: valueAxis(names[1]),
      series: [
        {
          type: "scatter",
          symbolSize: 6,
          itemStyle: { opacity: 0.55 },
          data: rows.map((row) => [row.recorded_h, row.little_h]),
        },
        {
          name: tr("model = recorded", "модель = факт"),
          type: "line",
          symbol: "none",
          silent: true,
          lineStyle: { type: "dashed", width: 1 },
          data: [
            [0, 0],
            [end, end],
          ],
        },
      ],
    },
    {
      height: 340,
      label: names.join("; "),
      renderer: "canvas",
      onClick: ({ dataIndex }) => go({ form: "card", object: nameOf(dataIndex) }),
    },
  );
}

const correlationColumns = () => [
  numberColumn(tr("Objects", "Объектов"), (row) => row.objects),
  numberColumn("r", (row) => row.r, 3),
  numberColumn("t", (row) => row.t, 2),
  textColumn(tr("Significant", "Значим"), (row) =>
    row.significant === null ? null : row.significant ? tr("yes", "да") : tr("no", "нет"),
  ),
];

function modelPanels(year) {
  const rows = Data.table("queue_checks").where({ norm_year: year });
  if (!rows.length) return null;
  if (rows.every((row) => !row.recorded_h))
    return note(
      tr(
        "The queue model is not tested for this year: its data have no recorded train-hours to set against it.",
        "Модель массового обслуживания для этого года не проверяется: в его данных нет учтённых потерь поездо-часов.",
      ),
    );
  const factors = sortedBy(Data.table("line_correlations").where({ norm_year: year }), (row) =>
    Object.keys(PRINTED_R).indexOf(row.factor),
  );
  const losses = tr("Train-hours", "Поездо-часы");
  const years = normYear(year) ? `, ${windowOf(year)}` : "";
  return [
    panel(
      [
        tr("The queue model against recorded losses", "Модель массового обслуживания и фактические потери") + years,
        markOf(rows),
      ],
      sideBySide(
        lossScatter(year),
        el(
          "div",
          {},
          dataTable("queue", rows, [
            textColumn(tr("Formula", "Формула"), (row) => word("loss_formula", row.loss_formula), { wrap: true }),
            correlationColumns(),
            numberColumn(tr("model", "модель"), (row) => row.predicted_h, 0, { group: losses }),
            numberColumn(tr("recorded", "факт"), (row) => row.recorded_h, 0, { group: losses }),
          ]),
          note(
            tr(
              "r and t are (3.43) and (3.44). The thesis gives r = 0.481 for the Oktyabrskaya railway in 2014–2016, without its occupancy time. In the norms, k12 corrects the model's scale. ",
              "r и t — по (3.43) и (3.44). В диссертации для Октябрьской дороги за 2014–2016 годы r = 0,481; время занятия там не указано. В нормах масштаб модели исправляет k12. ",
            ),
            rows[0].left_out > 0 &&
              tr(
                `Objects for which the model gives no losses: ${rows[0].left_out}.`,
                `Объектов, для которых модель не даёт потерь: ${rows[0].left_out}.`,
              ),
          ),
        ),
      ),
    ),
    panel(
      [
        tr("Losses against the class and specialisation of the line", "Связь потерь с классом и специализацией линии") +
          years,
        markOf(factors),
      ],
      dataTable("lines", factors, [
        textColumn(tr("Factor", "Фактор"), (row) => word("line_factor", row.factor)),
        correlationColumns(),
        numberColumn(tr("r in table П.3.2", "r в таблице П.3.2"), (row) => PRINTED_R[row.factor], 3),
      ]),
      note(
        tr(
          "Table П.3.2 is for the Oktyabrskaya railway in 2014–2016. Its last two rows reorder the specialisations in a way that it does not state; here they keep their order.",
          "Таблица П.3.2 составлена по Октябрьской дороге за 2014–2016 годы. В двух последних её строках специализации перекодированы, а как — не сказано; здесь их порядок сохранён.",
        ),
      ),
    ),
  ];
}

export default {
  question: "fairness",
  title: () => tr("Testing the method", "Проверка методики"),
  usesPeriod: false,
  usesScope: false,
  shown: () => Model.normYears.length > 0,
  badges: () => [],
  render() {
    const tested = Data.table("norm_backtests").rows().at(-1)?.year;
    const [year, years] = normYearChoice({ norm_year: tested });
    return [
      conclusionPanel(),
      toolbar(years),
      normsPanel(year) ??
        nothing(
          tr(
            `The norms for ${year} can be back-tested once the data cover all of that year.`,
            `Нормы на ${year} год можно будет проверить, когда данные охватят весь этот год.`,
          ),
        ),
      repairRulesPanel(),
      forecastsPanel(),
      modelPanels(year),
    ];
  },
};
