// An object's card: its verdicts, months and failures, and how its norms were derived.

import { COLOURS, chart, monthAxis, tooltip, valueAxis, verdictStyle } from "../web/chart.js";
import { Data } from "../web/data.js";
import { fmt, indicatorLabel, measureOf, symbolOf, tr, word } from "../web/format.js";
import { present } from "../web/lists.js";
import {
  actualsOf,
  declared,
  differs,
  INDICATORS,
  isCount,
  Model,
  monthsOf,
  normOf,
  objectNamed,
  ofObject,
  riskOf,
  verdictOf,
  windowOf,
} from "../web/model.js";
import { state } from "../web/state.js";
import { dataTable, numberColumn, objectColumn, placeColumns, textColumn } from "../web/table.js";
import {
  dataBadge,
  el,
  levelTag,
  link,
  noDerivation,
  normBadges,
  normYearChoice,
  note,
  nothing,
  objectRuleNote,
  panel,
  periodBadges,
  sideBySide,
  unavailable,
  verdictTag,
  warning,
} from "../web/widgets.js";

const chosenObject = () => objectNamed(state.object);

function about(object, period) {
  const facts = [
    [tr("Kind", "Вид"), word("kind", object.kind)],
    [tr("Railway", "Дорога"), object.railway],
    [tr("Unit", "Дистанция"), object.unit],
    [tr("Class of line", "Класс линии"), object.line_class],
    [tr("Line group", "Группа линий"), normOf(period.norm_year, object, "line_group") ?? object.line_group],
    [
      tr("Regulation repair time", "Регламентное время"),
      `${fmt.number(object.regulation_repair_h, 2)} ${tr("h", "ч")}`,
    ],
    [tr("Commissioned", "Введён"), object.commissioned === null ? null : fmt.date(object.commissioned)],
  ];
  const risk = riskOf(period, object);
  if (risk)
    facts.push([
      tr("Risk", "Риск"),
      [
        levelTag(risk.level),
        ", ",
        link(risk.cell, { form: "matrix", cell: risk.cell, group: normOf(period.norm_year, object, "line_group") }),
      ],
    ]);
  return el(
    "dl",
    { class: "panel facts" },
    facts
      .filter(([, value]) => value !== null)
      .map(([name, value]) => el("div", {}, el("dt", {}, name), el("dd", {}, value))),
  );
}

function verdicts(object, period) {
  const actuals = actualsOf(period, object);
  if (!actuals)
    return nothing(tr("The object was not in service in this period.", "В этом периоде объект не эксплуатировался."));
  const rows = INDICATORS.map((indicator) => ({ indicator, ...verdictOf(period, object, indicator) }));
  const figure = (title, field) =>
    numberColumn(title, (row) => row[field], 0, { show: (row) => fmt.ofObject(row.indicator, row[field]) });
  const percent = (row) => verdictTag(row.met, fmt.ofNorm(row.indicator, row.percent));
  const perHour = tr("/h", " 1/ч");
  return [
    dataTable("verdicts", rows, [
      textColumn(
        tr("Indicator", "Показатель"),
        ({ indicator }) => `${indicatorLabel(indicator)}, ${measureOf(indicator, "object")}`,
        { wrap: true },
      ),
      figure(tr("Norm", "Норма"), "norm"),
      figure(tr("Actual", "Факт"), "actual"),
      numberColumn("%", (row) => row.percent, 0, { show: percent }),
    ]),
    objectRuleNote(period),
    note(
      tr("Over the period's own hours: ", "За часы самого периода: "),
      `λ12 = ${fmt.scientific(actuals.lambda12)}${perHour}; λи = ${fmt.scientific(actuals.lambda_incidents)}${perHour}; Kг12 = ${fmt.number(actuals.availability12, 6)}.`,
    ),
  ];
}

function monthsPanel(object, period) {
  const upToEnd = Model.periods.filter(
    (month) => month.kind === "month" && month.detailed && month.ends_at <= period.ends_at,
  );
  const months = upToEnd.slice(-Math.max(12, monthsOf(period).length));
  if (!months.length) return null;
  const rows = months.map((month) => actualsOf(month, object));
  const bars = (name, count, itemStyle) => ({
    name,
    type: "bar",
    stack: "all",
    barMaxWidth: 24,
    itemStyle,
    data: rows.map((row) => row && count(row)),
  });
  const draw = (label, series) => {
    const formatter = (points) =>
      tooltip(
        fmt.period(months[points[0].dataIndex]),
        points.map(({ seriesName, value }) => `${seriesName}: ${fmt.number(value)}`),
      );
    const axes = { xAxis: monthAxis(months), yAxis: valueAxis("", { minInterval: 1, splitNumber: 3 }) };
    return chart(
      { legend: {}, grid: { left: 36, top: 26 }, tooltip: { trigger: "axis", formatter }, ...axes, series },
      { height: 145, label },
    );
  };
  const others = tr("pre-failures and deviations", "предотказы и отступления");
  return panel(
    [
      tr("Incidents by month", "Инциденты по месяцам"),
      months.some((month) => month.synthetic) && !period.synthetic && dataBadge(true),
    ],
    draw(tr("failures", "отказы"), [
      bars(tr("failures 1–2", "отказы 1–2 категории"), (row) => row.failures12, verdictStyle(false)),
      bars(tr("failures 3", "отказы 3 категории"), (row) => row.failures - row.failures12, verdictStyle(true)),
    ]),
    draw(others, [bars(others, (row) => row.incidents - row.failures, { color: COLOURS.pale })]),
  );
}

function failuresPanel(object, period) {
  const title = tr("Failures in the period", "Отказы за период");
  if (period.origin === "summary") {
    return panel(
      title,
      nothing(
        tr(
          "The period's figures come from a summary table, which lists no single failures.",
          "Показатели периода взяты из сводной таблицы, в которой нет отдельных отказов.",
        ),
      ),
    );
  }
  const table = Data.table("failures");
  const rows = table
    .where({ object_id: object.id })
    .filter((row) => row.started_at >= period.starts_at && row.started_at < period.ends_at);
  const oldest = table.length > 0 && table.row(table.length - 1);
  const cut = oldest && oldest.all_rows > table.length && oldest.started_at >= period.starts_at;
  return panel(
    title,
    cut &&
      warning(
        tr(
          `The page holds failures only from ${fmt.moment(oldest.started_at)}; all are in out/tables/failures.parquet.`,
          `На странице есть отказы только с ${fmt.moment(oldest.started_at)}; все — в out/tables/failures.parquet.`,
        ),
      ),
    dataTable(
      "failures",
      rows,
      [
        textColumn(tr("Start", "Начало"), (row) => row.started_at, {
          show: (row) => fmt.moment(row.started_at),
          worstFirst: true,
        }),
        numberColumn(tr("Category", "Категория"), (row) => row.category),
        numberColumn(tr("Duration, h", "Длительность, ч"), (row) => row.duration_h, 2, {
          show: (row) => (row.duration_h === null ? tr("no end", "не окончен") : fmt.number(row.duration_h, 2)),
        }),
        numberColumn(tr("Trains delayed", "Задержано поездов"), (row) => row.trains_delayed),
        numberColumn(tr("Train-hours lost", "Потери, поездо-ч"), (row) => row.loss_h, 2),
        textColumn(tr("Cause", "Причина"), (row) => word("cause", row.cause)),
        textColumn(tr("Recorded by", "Источники"), (row) =>
          row.sources
            .split(",")
            .map((source) => word("source", source.trim()))
            .join(", "),
        ),
      ],
      { pageSize: 15, empty: cut ? null : tr("There were no failures.", "Отказов не было.") },
    ),
  );
}

const n3 = (value) => fmt.number(value, 3);

function lossSteps(group) {
  return [
    tr(`Line group ${group.line_group}; basis: `, `Группа линий ${group.line_group}; база: `) +
      `${word("basis", group.basis)} (${fmt.number(group.basis_objects)}). ` +
      tr("Law: ", "Закон: ") +
      word("law", group.law) +
      (group.accepted ? "" : tr(" (not accepted by χ²)", " (по χ² не принят)")) +
      `; П′ = ${n3(group.loss_by_law_h)}` +
      (group.raised
        ? tr(
            `, raised to ${n3(group.loss_per_failure_h)} so that 70% meet it (3.14).`,
            `, повышено до ${n3(group.loss_per_failure_h)}, чтобы выполняли 70 % (3.14).`,
          )
        : "."),
    tr(
      `f′ = ${group.failures12_per_year}: the 70% Poisson quantile at a mean of ${n3(group.mean_failures12)}, and at least 1.`,
      `f′ = ${group.failures12_per_year}: квантиль 70 % закона Пуассона при среднем ${n3(group.mean_failures12)}, не менее 1.`,
    ),
    `По = П′ · f′ = ${n3(group.loss_per_failure_h)} · ${group.failures12_per_year} = ${n3(group.loss_per_year_h)} (3.1)`,
  ];
}

function repairSteps(symbol, row, object) {
  const tk = n3(object.regulation_repair_h);
  if (Data.facts.settings.repair_norm === "regulation")
    return [
      `${symbol} = tk = ${tk}: ` +
        tr("the settings take the regulation time as the norm.", "по настройкам нормой служит регламентное время."),
    ];
  if (row.band_mean_h === null)
    return [
      `${symbol} = tk = ${tk}: ` +
        tr("no object had a failure with a duration.", "ни на одном объекте не было отказов с длительностью."),
    ];
  return [
    `tk = ${tk}; M = ${n3(row.band_mean_h)}: ` +
      (row.band_empty
        ? tr(
            "the mean over all objects, as its band of table 3.2 had no failures.",
            "среднее по всем объектам: в его диапазоне таблицы 3.2 отказов не было.",
          )
        : tr("the mean in its band of table 3.2.", "среднее в его диапазоне таблицы 3.2.")),
    `tn = (3M − ${fmt.short(1.25)} tk) / ${fmt.short(1.75)} = ${n3(row.unheld_shortest_h)}` +
      (differs(row.unheld_shortest_h, row.shortest_h)
        ? tr(`, held within [0, tk] at ${n3(row.shortest_h)}`, `, ограничено отрезком [0; tk]: ${n3(row.shortest_h)}`)
        : "") +
      " (3.26)",
    `${symbol} = (tk + 3 tn) / 4 = ${n3(row.norm_h)} (3.22)`,
  ];
}

function rateSteps(row) {
  const uptime = fmt.number(row.uptime_h, 1);
  const modelled = () => [
    tr(
      `With ${fmt.short(row.trains_per_day)} trains a day, the queue model loses По at`,
      `При размерах движения ${fmt.short(row.trains_per_day)} поезд./сут модель очереди даёт потери По при`,
    ) + ` λ′ = ${fmt.scientific(row.model_rate)}.`,
    `λ′ · k12 · ${tr("uptime", "время работы")} = ${fmt.scientific(row.model_rate)} · ${fmt.significant(row.k12, 4)} · ${uptime} = ${n3(row.failures12_unrounded)}; ` +
      (row.capped
        ? tr(
            `capped at the basis's highest yearly count, ${row.failures12_allowed}.`,
            `ограничено наибольшим годовым числом отказов в базе: ${row.failures12_allowed}.`,
          )
        : tr(`rounded up to ${row.failures12_allowed}.`, `с округлением вверх: ${row.failures12_allowed}.`)),
  ];
  return [
    row.no_root
      ? tr(
          `The queue model gives no rate, so the allowance is f′ = ${row.failures12_allowed}.`,
          `Модель очереди не даёт решения, поэтому допустимое число отказов равно f′ = ${row.failures12_allowed}.`,
        )
      : modelled(),
    `λ12 = ${row.failures12_allowed} / ${uptime} = ${fmt.scientific(row.lambda12)} (3.51)`,
  ];
}

function incidentSteps(row, functional) {
  const uptime = fmt.number(row.uptime_h, 1);
  const rounded =
    `${n3(row.incidents_unrounded)}; ` +
    tr(`rounded up to ${row.incidents_allowed}.`, `с округлением вверх: ${row.incidents_allowed}.`);
  return [
    row.kp === null
      ? tr(
          "The basis had no failures 1–2, so its mean yearly incidents are allowed: ",
          "В базе нет отказов 1–2 категории, поэтому берётся её среднее годовое число инцидентов: ",
        ) + rounded
      : [
          `kp = ${fmt.number(row.kp, 2)}: ` +
            tr("incidents per failure 1–2 in the basis, ", "инцидентов на один отказ 1–2 категории в базе, ") +
            (row.has_stdm ? tr("with СТДМ", "с СТДМ") : tr("without СТДМ", "без СТДМ")) +
            " (3.55).",
          `kp · λ12 · ${tr("uptime", "время работы")} = ${fmt.number(row.kp, 2)} · ${fmt.scientific(functional.lambda12)} · ${uptime} = ${rounded}`,
        ],
    `λи = ${row.incidents_allowed} / ${uptime} = ${fmt.scientific(row.lambda_incidents)} (3.56)`,
  ];
}

/** For each indicator, the norm that today's data give and the steps to it; null if they give none. */
function derived(year, object) {
  const [functional, structural, repair12, repair] = ["functional", "structural", "repair12", "repair"].map((table) =>
    ofObject(table, year, object),
  );
  if (!functional) return null;
  const [group] = Data.table("groups").where({ norm_year: year, line_group: functional.line_group });
  return {
    loss_h: [group.loss_per_year_h, lossSteps(group)],
    lambda12: [functional.lambda12, rateSteps(functional)],
    repair12_h: [functional.repair12_h, repairSteps("Tв12", repair12, object)],
    availability12: [
      functional.availability12,
      [`Kг12 = 1 / (1 + λ12 · Tв12) = ${fmt.number(functional.availability12, 6)} (3.52)`],
    ],
    lambda_incidents: [structural.lambda_incidents, incidentSteps(structural, functional)],
    repair_h: [structural.repair_h, repairSteps("Tв", repair, object)],
  };
}

function observedNote(year, object) {
  const row = ofObject("observed", year, object);
  if (!row.exposure_years)
    return note(
      tr(`The object was not observed in ${windowOf(year)}.`, `За ${windowOf(year)} наблюдений по объекту нет.`),
    );
  const [failures12, failures, prefailures, deviations] = [
    row.failures12,
    row.failures,
    row.prefailures,
    row.deviations,
  ].map((count) => fmt.number(count));
  return note(
    tr(
      `Observed here in ${windowOf(year)}: failures ${failures}, of them categories 1–2 ${failures12}; train-hours ${fmt.number(row.loss_h, 2)}; pre-failures ${prefailures}; deviations ${deviations}.`,
      `Наблюдения по объекту за ${windowOf(year)}: отказов — ${failures}, из них 1–2 категории — ${failures12}; поездо-часов — ${fmt.number(row.loss_h, 2)}; предотказов — ${prefailures}; отступлений — ${deviations}.`,
    ),
  );
}

function derivationPanel(object, period) {
  if (!Model.normYears.length) return null;
  const [year, control] = normYearChoice(period);
  const title = [
    tr("How the norms were derived", "Как выведены нормы"),
    year !== period.norm_year && normBadges(year, [object]),
    control,
  ];
  const inForce = ofObject("norms", year, object);
  if (!inForce)
    return panel(title, nothing(tr("The object has no norms for this year.", "На этот год у объекта нет норм.")));
  const today = derived(year, object);
  const rows = INDICATORS.map((indicator) => {
    const norm = inForce[indicator] ?? inForce[`allowed_${indicator}`];
    const [recomputed, steps] = today?.[indicator] ?? [norm, []];
    return { indicator, norm, recomputed, steps: present(steps), changed: differs(norm, recomputed) };
  });
  const changed = rows
    .filter((row) => row.changed)
    .map((row) => symbolOf(row.indicator))
    .join(", ");
  const shown = (indicator, value) =>
    isCount(indicator) ? fmt.scientific(value) : fmt.number(value, declared(indicator).higher_is_better ? 6 : 3);
  const measure = (indicator) => (isCount(indicator) ? tr("1/h", "1/ч") : measureOf(indicator, "object"));
  return panel(
    title,
    !today && warning(noDerivation()),
    changed &&
      warning(
        tr(
          `The approved norms differ from what today's data and settings give: ${changed}. Verdicts use the approved ones; the steps below are today's.`,
          `Утверждённые нормы отличаются от расчёта по сегодняшним данным и настройкам: ${changed}. Оценки выставлены по утверждённым; ниже — сегодняшний расчёт.`,
        ),
      ),
    dataTable("derivation", rows, [
      textColumn(tr("Norm", "Норма"), ({ indicator }) => `${symbolOf(indicator)}, ${measure(indicator)}`),
      numberColumn(tr("In force", "Действует"), (row) => row.norm, 0, {
        show: (row) => el("b", {}, shown(row.indicator, row.norm)),
      }),
      changed !== "" &&
        numberColumn(tr("Today", "Сегодня"), (row) => row.recomputed, 0, {
          show: (row) => shown(row.indicator, row.recomputed) + (row.changed ? " ≠" : ""),
        }),
      today &&
        textColumn(tr("Steps", "Расчёт"), (row) => row.steps[0], {
          wrap: true,
          show: (row) => row.steps.map((step) => el("div", {}, step)),
        }),
    ]),
    today && observedNote(year, object),
  );
}

function objectList({ scope, objects }) {
  const columns = [
    objectColumn(),
    textColumn(tr("Kind", "Вид"), (row) => word("kind", row.object.kind)),
    placeColumns(scope),
    textColumn(tr("Line group", "Группа линий"), (row) => row.object.line_group),
  ];
  return panel(
    tr("Choose an object", "Выберите объект"),
    dataTable(
      "choose",
      objects.map((object) => ({ object })),
      columns,
      { pageSize: 20 },
    ),
  );
}

export default {
  title: () => tr("Object card", "Карточка объекта"),
  heading: () => chosenObject()?.name,
  badges: ({ period }) => period && chosenObject() && periodBadges({ period, objects: [chosenObject()] }),
  render(view) {
    const [object, { period }] = [chosenObject(), view];
    if (!object) return objectList(view);
    return [
      about(object, period),
      sideBySide(
        panel(
          tr("Norms and actuals", "Норма и факт"),
          unavailable(period, { judge: false }) ?? verdicts(object, period),
        ),
        monthsPanel(object, period),
      ),
      failuresPanel(object, period),
      derivationPanel(object, period),
    ];
  },
};
