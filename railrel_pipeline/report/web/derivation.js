// The steps by which the norms of an object were derived, for its card.

import { normBadges } from "./badges.js";
import { numberColumn, textColumn } from "./columns.js";
import { Data } from "./data.js";
import { correctionNotes } from "./event_tables.js";
import { correctionsIn } from "./events.js";
import { noDerivation } from "./explanations.js";
import { declared, differs, INDICATORS, isCount, ofObject } from "./figures.js";
import { fmt, measureOf, symbolOf, tr, word } from "./format.js";
import { present } from "./lists.js";
import { Model, normYear, windowOf } from "./model.js";
import { dataTable } from "./table.js";
import { el, normYearChoice, note, nothing, panel, warning } from "./widgets.js";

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

function attainableSteps(symbol, row, tk) {
  if (row.peer_mean_h === null) {
    return [
      `${symbol} = tk = ${tk}: ${tr("no object had a failure with a duration.", "ни на одном объекте не было отказов с длительностью.")}`,
    ];
  }
  const peers =
    row.peers === "band" ? tr("its band of table 3.2", "его диапазон таблицы 3.2") : tr("all objects", "все объекты");
  const [repairs, mean, expected] = [
    fmt.number(row.peer_repairs),
    n3(row.peer_mean_h),
    fmt.short(row.expected_repairs),
  ];
  return [
    tr(
      `Peers: ${peers}; repairs: ${repairs}, with a mean of ${mean} h, in which recent years weigh more.`,
      `Объекты для сравнения: ${peers}; восстановлений — ${repairs}, в среднем ${mean} ч (последние годы весят больше).`,
    ),
    tr(
      `The object can expect ${expected} repairs a year. ${symbol} = ${n3(row.norm_h)} is the 70% point of their mean.`,
      `Ожидаемое число восстановлений в год — ${expected}. ${symbol} = ${n3(row.norm_h)} — квантиль 70 % их среднего.`,
    ),
  ];
}

function repairSteps(symbol, row, regulation_h) {
  const tk = n3(regulation_h);
  if (Data.facts.settings.repair_norm === "attainable") return attainableSteps(symbol, row, tk);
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
  const { regulation_repair_h } = ofObject("object_years", year, object);
  const [group] = Data.table("groups").where({ norm_year: year, line_group: functional.line_group });
  return {
    loss_h: [group.loss_per_year_h, lossSteps(group)],
    lambda12: [functional.lambda12, rateSteps(functional)],
    repair12_h: [functional.repair12_h, repairSteps("Tв12", repair12, regulation_repair_h)],
    availability12: [
      functional.availability12,
      [`Kг12 = 1 / (1 + λ12 · Tв12) = ${fmt.number(functional.availability12, 6)} (3.52)`],
    ],
    lambda_incidents: [structural.lambda_incidents, incidentSteps(structural, functional)],
    repair_h: [structural.repair_h, repairSteps("Tв", repair, regulation_repair_h)],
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

function windowCorrections(year, object) {
  const { first_year, last_year } = normYear(year);
  const period = { starts_at: Date.UTC(first_year, 0), ends_at: Date.UTC(last_year + 1, 0) };
  const applied = correctionsIn({ period, object }).filter((row) => row.applied);
  return correctionNotes(
    tr("Corrections in the years of these norms", "Корректировки в годах, по которым выведены нормы"),
    applied,
  );
}

export function derivationPanel(object, period) {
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
    today && [observedNote(year, object), windowCorrections(year, object)],
  );
}
