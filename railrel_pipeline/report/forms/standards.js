// Track and power supply: every row of the standards' tables for a kind or one object, and the kind's objects.

import { Data } from "../web/data.js";
import { boundsNote, estimateColumn } from "../web/estimates.js";
import { capital, fmt, tr, word } from "../web/format.js";
import { groupBy, sortedBy } from "../web/lists.js";
import { Model } from "../web/model.js";
import { dataTable, numberColumn, textColumn } from "../web/table.js";
import { choice, dataBadge, link, note, panel, tiles, toolbar } from "../web/widgets.js";

const STANDARDS = { track: "ГОСТ 33886-2016", power: "ГОСТ Р 55444-2013" };
const SECTIONS = [
  ["work_per_failure", "Reliability", "Безотказность"],
  ["mean_downtime_h", "Maintainability", "Ремонтопригодность"],
  ["mean_life_years", "Durability", "Долговечность"],
  ["availability", "Availability", "Готовность"],
  ["work_to_dangerous_failure", "Functional safety", "Функциональная безопасность"],
];

let valuesBySubject = null;
const valuesOf = ({ subject }) =>
  (valuesBySubject ??= groupBy(Data.table("facility_values").rows(), (row) => row.subject)).get(subject);
const figureOf = (subject, indicator) => valuesOf(subject).find((row) => row.indicator === indicator);
const failureCount = (subject, name) => (subject.has_failure_log && subject.objects ? subject[name] : null);

function sections(subject, standard) {
  const rows = valuesOf(subject);
  const starts = SECTIONS.map(([first]) => rows.findIndex((row) => row.indicator === first));
  const name = (row) => word("standard_indicator", row.indicator) + (row.work_type ? `: ${row.work_type}` : "");
  const remark = ({ reason, basis }) =>
    reason ? word("gap", reason) : basis === "observed" ? "" : word("standard_basis", basis);
  const columns = [
    textColumn(tr("Table: row", "Таблица: строка"), (row) => word(`${standard}_row`, row.indicator)),
    textColumn(tr("Indicator", "Показатель"), name, { wrap: true }),
    estimateColumn(tr("Value", "Значение"), (row) => row),
    textColumn(tr("Unit", "Единица"), (row) => (row.unit ? word("standard_unit", row.unit) : "")),
    textColumn(tr("Remark", "Примечание"), remark, { wrap: true }),
  ];
  return SECTIONS.map(([first, en, ru], i) =>
    panel(
      tr(en, ru),
      dataTable(`standard-${first}`, rows.slice(starts[i], starts[i + 1]), columns, { search: false, pageSize: 200 }),
    ),
  );
}

function objectList(whole, objects, unit) {
  const figure = (title, indicator) => estimateColumn(title, (row) => figureOf(row, indicator));
  return panel(
    tr("Objects of this kind", "Объекты этого вида"),
    dataTable(
      "facilities",
      sortedBy(objects, (row) => failureCount(row, "failures"), true),
      [
        textColumn(tr("Object", "Объект"), (row) => row.object, {
          show: (row) => link(row.object, { facility: row.object }),
        }),
        numberColumn(tr("Failures", "Отказов"), (row) => failureCount(row, "failures")),
        figure(tr(`Work between failures, ${unit}`, `Наработка на отказ, ${unit}`), "work_per_failure"),
        figure(tr("Restoration, h", "Восстановление, ч"), "restoration_h"),
        figure("Kг", "availability"),
        figure("Kт.г", "technical_availability"),
        figure(tr(`Work to a dangerous failure, ${unit}`, `До опасного отказа, ${unit}`), "work_to_dangerous_failure"),
      ],
      { pageSize: 15 },
    ),
    objects.length < whole.registered &&
      note(
        tr(
          `The page holds the ${objects.length} objects with most failures; all are in out/tables/facility_values.parquet.`,
          `На странице объекты с наибольшим числом отказов (${objects.length}); все — в out/tables/facility_values.parquet.`,
        ),
      ),
  );
}

function observed(subject, { standard, since, until }, unit) {
  const span = since !== null && `${fmt.date(since)} – ${fmt.date(until - 1)}`;
  const dangerous = figureOf(subject, "dangerous_per_h").reason ? null : subject.dangerous;
  return tiles([
    {
      label: tr("Objects observed", "Объектов наблюдалось"),
      value: fmt.number(subject.objects),
      detail: STANDARDS[standard],
    },
    { label: tr("Work", "Наработка"), value: fmt.significant(subject.work || null, 5), detail: unit },
    {
      label: tr("Failures", "Отказов"),
      value: fmt.number(failureCount(subject, "failures")),
      detail: (!subject.object && span) || tr("while observed", "за время наблюдения"),
    },
    {
      label: tr("Dangerous failures", "Опасных отказов"),
      value: fmt.number(dangerous),
      detail: tr("among them", "в их числе"),
    },
  ]);
}

export default {
  title: () => tr("Track and power supply", "Путь и электроснабжение"),
  shown: () => Data.table("facility_subjects").length > 0,
  opens: () => Model.objects.length === 0,
  usesPeriod: false,
  usesScope: false,
  badges: () =>
    dataBadge(
      Data.table("input_files")
        .where({ synthetic: true })
        .some(({ source }) => source.startsWith("facilit")),
    ),
  render() {
    const kinds = Data.table("facility_subjects").where({ object: null });
    const [kind, kindChoice] = choice(
      "facility_kind",
      kinds.map((row) => [row.kind, capital(word("facility_kind", row.kind))]),
      { label: tr("Kind", "Вид объектов") },
    );
    const [whole, ...objects] = Data.table("facility_subjects").where({ kind });
    const names = sortedBy(objects, (row) => row.object).map((row) => [row.object, row.object]);
    const [name, objectChoice] = choice("facility", [["", tr("All of the kind", "Все объекты вида")], ...names], {
      label: tr("Object", "Объект"),
    });
    const subject = objects.find((row) => row.object === name) ?? whole;
    const [facts] = Data.table("facility_kinds").where({ kind });
    const unit = word("standard_unit", facts.work_unit);
    const gamma = fmt.short(Data.facts.settings.gamma_percent);
    return [
      toolbar(kindChoice, objectChoice),
      observed(subject, facts, unit),
      subject === whole && objectList(whole, objects, unit),
      sections(subject, facts.standard),
      note(
        boundsNote(),
        tr(
          `γ = ${gamma}%. Probabilities are for the given work x. A kind's figures are those of its mean object. `,
          `γ = ${gamma}\u00a0%. Вероятности даны для заданной наработки x. Показатели вида относятся к среднему объекту. `,
        ),
        tr(
          "Life and resource follow Weibull's law, with objects in service censored.",
          "Срок службы и ресурс — по закону Вейбулла, действующие объекты учтены как цензурированные.",
        ),
      ),
    ];
  },
};
