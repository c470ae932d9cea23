// Track and power supply: every row of the standards' tables for a kind or one object, and the kind's objects.

import { dataBadge } from "../web/badges.js";
import { numberColumn, textColumn } from "../web/columns.js";
import { Data } from "../web/data.js";
import { boundsNote, estimateColumn } from "../web/estimates.js";
import { notJudged } from "../web/explanations.js";
import { capital, fmt, tr, word } from "../web/format.js";
import { groupBy, present, sortedBy, sum } from "../web/lists.js";
import { Model } from "../web/model.js";
import { dataTable } from "../web/table.js";
import { choice, clickHint, el, link, note, panel, tiles, toolbar, verdictTag } from "../web/widgets.js";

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
    estimateColumn(tr("95% bound", "Граница 95 %"), (row) => ({ value: row.bound, unit: row.unit })),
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

/** The main figures of rows of `facility_breakdown`. */
function breakdownTable(id, rows, first, workUnit) {
  const figure = (title, name, unit = null) => estimateColumn(title, (row) => ({ value: row[name], unit }));
  const toDangerous = (row) => ({
    value: row.work_to_dangerous_failure,
    unit: workUnit,
    basis: row.safety_is_bound ? "lower_bound" : "observed",
  });
  return dataTable(
    id,
    rows,
    [
      first,
      rows.some((row) => row.objects !== 1) && numberColumn(tr("Objects", "Объектов"), (row) => row.objects),
      rows.some((row) => row.length_km !== null) &&
        numberColumn(tr("Length, km", "Длина, км"), (row) => row.length_km, 1),
      numberColumn(tr("Failures", "Отказов"), (row) => row.failures),
      figure(tr(`Work between failures, ${workUnit}`, `Наработка на отказ, ${workUnit}`), "work_per_failure", workUnit),
      figure(tr("Restoration, h", "Восстановление, ч"), "restoration_h", "h"),
      figure(tr("Availability, Kг", "Готовность Kг"), "availability"),
      figure(tr("Unavailability, Kнг", "Неготовность Kнг"), "unavailability"),
      figure(tr("Technical availability, Kт.г", "Техническая готовность Kт.г"), "technical_availability"),
      estimateColumn(tr(`Work to a dangerous failure, ${workUnit}`, `До опасного отказа, ${workUnit}`), toDangerous),
    ],
    { pageSize: 10 },
  );
}

const yearText = (year) => (year === null ? tr("all years", "все годы") : String(year));
const unitText = (unit) => unit ?? tr("Unit not named", "Подразделение не указано");
const subjectText = (row) =>
  ({ object: row.object, unit: unitText(row.unit), kind: tr("All of the kind", "Все объекты вида") })[row.scope];
const subjectLink = (row) =>
  link(subjectText(row), { facility_unit: row.scope === "kind" ? null : (row.unit ?? "—"), facility: row.object });

function verdictsPanel(rows, year) {
  const missed = sum(rows, (row) => row.met === false);
  const figure = (title, field) =>
    estimateColumn(title, (row) => ({
      value: row[field],
      unit: row.value_unit,
      reason: field === "actual" && row.reason,
    }));
  const verdict = ({ met }) =>
    met === null ? notJudged() : verdictTag(met, met ? tr("met", "выполнена") : tr("not met", "не выполнена"));
  const rank = ({ met }) => [true, null, false].indexOf(met);
  return panel(
    tr(
      `Against the given norms, ${yearText(year)}. Not met: ${missed}`,
      `Выполнение заданных норм, ${yearText(year)}. Не выполнено: ${missed}`,
    ),
    dataTable(
      "facility-verdicts",
      sortedBy(rows, rank, true),
      [
        textColumn(tr("Whose", "Чья норма"), subjectText, { show: subjectLink, wrap: true }),
        textColumn(
          tr("Indicator", "Показатель"),
          (row) =>
            word("standard_indicator", row.indicator) +
            (row.value_unit ? `, ${word("standard_unit", row.value_unit)}` : "") +
            (row.per_km ? tr(", of 1 km", ", на 1 км") : ""),
          { wrap: true },
        ),
        figure(tr("Actual", "Факт"), "actual"),
        textColumn(tr("Must be", "Требуется"), (row) => word("condition", row.condition)),
        figure(tr("Norm", "Норма"), "norm"),
        textColumn(tr("Verdict", "Вывод"), rank, { show: verdict, worstFirst: true }),
        textColumn(tr("Remark", "Примечание"), (row) => (row.reason ? word("gap", row.reason) : ""), { wrap: true }),
        textColumn(tr("Norm given in", "Норма задана в"), (row) => `${row.file}, ${tr("row", "строка")} ${row.row}`, {
          wrap: true,
        }),
      ],
      { pageSize: 10 },
    ),
  );
}

/** The choices of unit, object, year and kilometre within a kind, and their controls. */
function narrowing(breakdown, objects) {
  const distinct = (rows, field) => sortedBy([...new Set(rows.map((row) => row[field]))], (value) => value);
  const units = distinct(
    breakdown.filter((row) => row.scope === "unit"),
    "unit",
  );
  const [unit, unitControl] = choice(
    "facility_unit",
    [["", tr("All", "Все")], ...units.map((name) => [name ?? "—", unitText(name)])],
    { label: tr("Unit", "Подразделение"), resets: { facility: null } },
  );
  const inUnit = (row) => !unit || (row.scope !== "kind" && (row.unit ?? "—") === unit);
  const names = unit
    ? distinct(
        breakdown.filter((row) => row.object !== null && inUnit(row)),
        "object",
      )
    : distinct(objects, "object");
  const [object, objectControl] = choice("facility", [["", tr("All", "Все")], ...names.map((name) => [name, name])], {
    label: tr("Object", "Объект"),
  });
  const years = distinct(breakdown, "year").filter(Boolean).reverse();
  const [year, yearControl] = choice(
    "facility_year",
    [["", capital(yearText(null))], ...years.map((one) => [one, yearText(one)])],
    { label: tr("Year", "Год") },
  );
  const hasLengths = breakdown.some((row) => row.per_km);
  const [per, perControl] = choice("per", [
    ["object", tr("Per object", "На объект")],
    ["km", tr("Per 1 km", "На 1 км")],
  ]);
  return {
    object,
    year: year || null,
    perKm: hasLengths && per === "km",
    scope: object ? "object" : unit ? "unit" : "kind",
    within: (row) => (object ? row.object === object : inUnit(row)),
    controls: [units.some(Boolean) && unitControl, objectControl, yearControl, hasLengths && perControl],
  };
}

function breakdownPanels(breakdown, { scope, year, perKm, within }, whole, workUnit) {
  const rows = breakdown.filter((row) => row.per_km === perKm && within(row));
  const parts = (kind) =>
    sortedBy(
      rows.filter((row) => row.scope === kind && row.year === year),
      (row) => row.failures,
      true,
    );
  const titled = (...titles) =>
    present([titles, perKm && tr("per 1 km (ГОСТ 33886, 4.5)", "на 1 км (ГОСТ 33886, 4.5)")]).join(" · ");
  const subjectColumn = (title) => textColumn(title, subjectText, { show: subjectLink });
  const yearColumn = textColumn(tr("Year", "Год"), (row) => yearText(row.year), {
    show: (row) => link(yearText(row.year), { facility_year: row.year }),
  });
  return [
    panel(
      titled(tr("By year", "По годам")),
      breakdownTable(
        "facility-years",
        rows.filter((row) => row.scope === scope),
        yearColumn,
        workUnit,
      ),
    ),
    scope === "kind" &&
      parts("unit").some((row) => row.unit) &&
      panel(
        titled(tr("By unit", "По подразделениям"), yearText(year)),
        breakdownTable("facility-units", parts("unit"), subjectColumn(tr("Unit", "Подразделение")), workUnit),
      ),
    scope !== "object" &&
      panel(
        titled(tr("By object", "По объектам"), yearText(year)),
        breakdownTable("facilities", parts("object"), subjectColumn(tr("Object", "Объект")), workUnit),
        whole.listed < whole.registered &&
          note(
            tr(
              `Of the objects, this form holds the ${whole.listed} with most failures; all are in out/tables/facility_breakdown.parquet.`,
              `В этой форме только объекты с наибольшим числом отказов (${whole.listed}); все — в out/tables/facility_breakdown.parquet.`,
            ),
          ),
      ),
  ];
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

/** Stands in for the standards' full tables, which have no figures of one unit or one year. */
function everyIndicatorLink({ object }) {
  return note(
    tr(
      "The standards' other indicators are computed over all years, for a whole kind or one object. ",
      "Остальные показатели стандартов считаются за все годы, по виду в целом или по одному объекту. ",
    ),
    clickHint(link(tr("Show them", "Показать их"), { facility_year: null, ...(!object && { facility_unit: null }) })),
  );
}

export default {
  question: "standing",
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
      { label: tr("Kind", "Вид объектов"), resets: { facility_unit: null, facility: null } },
    );
    const [whole, ...objects] = Data.table("facility_subjects").where({ kind });
    const breakdown = Data.table("facility_breakdown").where({ kind });
    const chosen = narrowing(breakdown, objects);
    const subject = objects.find((row) => row.object === chosen.object) ?? whole;
    const verdicts = Data.table("facility_verdicts").where({ kind, year: chosen.year }).filter(chosen.within);
    const [facts] = Data.table("facility_kinds").where({ kind });
    const unit = word("standard_unit", facts.work_unit);
    const gamma = fmt.short(Data.facts.settings.gamma_percent);
    return [
      toolbar(kindChoice, chosen.controls),
      verdicts.length > 0 && verdictsPanel(verdicts, chosen.year),
      breakdownPanels(breakdown, chosen, { ...whole, listed: objects.length }, unit),
      chosen.year || chosen.scope === "unit"
        ? everyIndicatorLink(chosen)
        : [
            el(
              "h2",
              { class: "lead over-panels" },
              `${tr("Every indicator, over all years", "Все показатели за все годы")}: ${subject.object ?? tr("all of the kind", "все объекты вида")}`,
            ),
            observed(subject, facts, unit),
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
          ],
    ];
  },
};
