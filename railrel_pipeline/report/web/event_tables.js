// Lists of failures, incidents and corrections, each row with the file and the row that it came from.

import { eventPlaceColumns, momentColumn, numberColumn, objectColumn, placeColumns, textColumn } from "./columns.js";
import { Data } from "./data.js";
import { anyLossKnown, correctionsOf, failuresHeldFrom, incidentsHeldFrom, mergedRecordsOf } from "./events.js";
import { EMPTY, fmt, tr, word } from "./format.js";
import { groupBy, knownSum, present, sortedBy, sum } from "./lists.js";
import { dataTable } from "./table.js";
import { el, nothing, objectLink, warning } from "./widgets.js";

export const startColumn = () => momentColumn(tr("Start", "Начало"), (row) => row.started_at);
const fileText = (row) => row.file + (row.sheet ? ` [${row.sheet}]` : "");

export const placeInFile = () => [
  textColumn(tr("Source", "Источник"), (row) => word("source", row.source)),
  textColumn(tr("File", "Файл"), fileText, { name: true }),
  numberColumn(tr("Row", "Строка"), (row) => row.row, 0, { show: (row) => String(row.row) }),
];

/** Each system that recorded a failure, with its number there if it gave one. */
function recordsText({ sources, ids }) {
  const numbers = (source) =>
    (ids ?? "")
      .split(", ")
      .filter((id) => id.startsWith(`${source}:`))
      .map((id) => id.slice(source.length + 1));
  return sources
    .split(",")
    .map((source) => [word("source", source.trim()), numbers(source.trim()).join(", ")])
    .map(([name, listed]) => (listed ? `${name} №\u00a0${listed}` : name))
    .join("; ");
}

/** Another row may have changed the same failure. An earlier edition does not say which. */
const isItsOwn = (correction, field) => correction.changes?.split(" ").includes(field) ?? true;

/** A figure of a failure, with the value that it had before a correction. */
function correctedColumn(title, field, beforeField, text) {
  const show = (row) => {
    const changed = correctionsOf(row).find(
      (correction) => correction[beforeField] !== row[field] && isItsOwn(correction, field.replace("_h", "")),
    );
    const was = changed && text(changed[beforeField]);
    return [
      text(row[field]),
      changed && el("div", { class: "corrected", title: changed.reason }, tr(`✎ was ${was}`, `✎ было ${was}`)),
    ];
  };
  return numberColumn(title, (row) => row[field], 0, { show });
}

export const durationText = (hours) => (hours === null ? tr("no end", "не окончен") : fmt.number(hours, 2));

export const remark = (...text) => el("div", { class: "remark" }, text);
const causeText = (row) => row.cause && word("cause", row.cause);

/** On the screen one column holds what Excel gets in four. */
function whatBrokeColumns() {
  const again = (days) => tr(`↻ again after ${days} days`, `↻ повтор через ${days} сут`);
  const remarks = Object.keys(Data.facts.words.remark);
  const what = (row) => present([row.device, remarks.map((name) => row[name])]).join(": ") || null;
  const show = (row) => [
    what(row) ?? EMPTY,
    remark(present([causeText(row), row.days_apart !== null && again(fmt.short(row.days_apart, 1))]).join("; ")),
  ];
  return [
    textColumn(tr("What broke, and the cause", "Что отказало и причина"), what, { wrap: true, show, only: "screen" }),
    [
      textColumn(tr("Device", "Устройство"), (row) => row.device),
      ...remarks.map((name) => textColumn(word("remark", name), (row) => row[name])),
      textColumn(tr("Cause", "Причина"), causeText),
      numberColumn(tr("Repeat, after days", "Повтор, через сут"), (row) => row.days_apart, 1),
    ].map((column) => ({ ...column, only: "excel" })),
  ];
}

export function recordColumns() {
  const title = tr("Recorded by", "Записан в");
  const show = (row) => [
    recordsText(row),
    remark(`${row.source}/${fileText(row)}, ${tr("row", "строка")}\u00a0${row.row}`),
  ];
  const corrected = (row) => correctionsOf(row).map(correctionText).join("; ");
  return [
    textColumn(title, recordsText, { name: true, show, saved: recordsText }),
    [...placeInFile(), textColumn(tr("Corrected", "Корректировка"), corrected)].map((column) => ({
      ...column,
      only: "excel",
    })),
  ];
}

/** A record as its system has it, and where it lies. */
function recordText({ source, started_at, ended_at, category, ...place }) {
  const end = ended_at === null ? durationText(null) : fmt.moment(ended_at).replace(`${fmt.date(started_at)} `, "");
  const where = `${source}/${fileText(place)}, ${tr("row", "строка")}\u00a0${place.row}`;
  return `${word("source", source)}: ${fmt.moment(started_at)} – ${end}, ${tr("cat.", "кат.")}\u00a0${category} (${where})`;
}

/** On a card, and in Excel, a failure that was merged from several records has each of them. */
function mergedRecordColumns({ object }) {
  const [cited, ...others] = recordColumns();
  const records = (row) => mergedRecordsOf(row).map(recordText);
  const show = (row) =>
    records(row).length ? [recordsText(row), records(row).map((text) => remark(text))] : cited.show(row);
  const listed = (row) => records(row).join("\n");
  return [
    object ? { ...cited, show } : cited,
    others,
    textColumn(tr("Merged records", "Объединённые записи"), listed, { only: "excel", sought: () => "" }),
  ];
}

/** Says so if the page lacks some of a period's events. */
export function cutWarning(period, heldFrom, table) {
  if (heldFrom <= period.starts_at) return null;
  const from = fmt.moment(heldFrom);
  return warning(
    tr(
      `To keep the file small, only the events from ${from} on are here. A unit's own report (railrel report) reaches further back, and out/tables/${table}.parquet has all.`,
      `Чтобы файл оставался небольшим, здесь только события начиная с ${from}. Более ранние есть в отчёте дистанции (railrel report) и в out/tables/${table}.parquet.`,
    ),
  );
}

export const failuresCut = (period) => cutWarning(period, failuresHeldFrom(), "failures");
export const incidentsCut = (period) => cutWarning(period, incidentsHeldFrom(), "incidents");

/** Stands in for events where a period has only totals; null if it has events. */
export const onlyTotals = (period) =>
  period.origin !== "summary"
    ? null
    : nothing(
        tr(
          "The period's figures come from a summary table, which lists no single failures.",
          "Показатели периода взяты из сводной таблицы, в которой нет отдельных отказов.",
        ),
      );

export function failuresTable(view, rows) {
  const columns = [
    startColumn(),
    eventPlaceColumns(view),
    whatBrokeColumns(),
    correctedColumn(tr("Cat.", "Кат."), "category", "category_before", fmt.number),
    correctedColumn(tr("Lasted, h", "Длился,\u00a0ч"), "duration_h", "duration_before_h", durationText),
    anyLossKnown(rows) && [
      numberColumn(tr("Trains delayed", "Задержано поездов"), (row) => row.trains_delayed),
      correctedColumn(tr("Train\u2011h lost", "Потери, поездо\u2011ч"), "loss_h", "loss_before_h", (hours) =>
        fmt.number(hours, 2),
      ),
    ],
    mergedRecordColumns(view),
  ];
  const empty = failuresCut(view.period) ? null : tr("There were no failures.", "Отказов не было.");
  return dataTable("failures", rows, columns, { pageSize: 15, empty });
}

/** The objects of some failures, the costliest first; with no delays, those that failed most. */
export function failedObjectsTable(view, failures) {
  const rows = [...groupBy(failures, (row) => row.object)].map(([object, own]) => ({
    object,
    failures: own.length,
    failures12: sum(own, (row) => row.category < 3),
    repair_h: sum(own, (row) => row.duration_h),
    loss_h: knownSum(own, (row) => row.loss_h),
  }));
  rows.sort(
    (a, b) => b.loss_h - a.loss_h || b.failures12 - a.failures12 || b.failures - a.failures || b.repair_h - a.repair_h,
  );
  const columns = [
    objectColumn(),
    placeColumns(view),
    numberColumn(tr("Failures", "Отказов"), (row) => row.failures),
    numberColumn(tr("of them 1–2", "из них 1–2 кат."), (row) => row.failures12),
    numberColumn(tr("Repair, h", "Устранение, ч"), (row) => row.repair_h, 2),
    anyLossKnown(rows) && numberColumn(tr("Train-h lost", "Потери, поездо-ч"), (row) => row.loss_h, 2),
  ];
  return dataTable("failed-objects", rows, columns, { pageSize: 7 });
}

/** Each object and device that failed again, those that did so most often first. */
export function repeatsTable(view, failures) {
  const repeats = failures.filter((row) => row.days_apart !== null);
  const rows = [...groupBy(repeats, (row) => `${row.object_id}/${row.device}`).values()].map((own) => ({
    ...own[0],
    own,
  }));
  const columns = [
    !view.object && [objectColumn(), placeColumns(view)],
    textColumn(tr("Device", "Устройство"), (row) => row.device, { wrap: true }),
    numberColumn(tr("Repeats", "Повторов"), (row) => row.own.length),
    numberColumn(
      tr("Shortest gap, days", "Наименьший интервал, сут"),
      (row) => Math.min(...row.own.map((one) => one.days_apart)),
      1,
    ),
    momentColumn(tr("The latest", "Последний"), (row) => row.started_at),
    anyLossKnown(repeats) &&
      numberColumn(tr("Train-h lost", "Потери, поездо-ч"), (row) => knownSum(row.own, (one) => one.loss_h), 2),
  ];
  const empty =
    failures.length && failures.every((row) => row.device === null)
      ? tr(
          "The exports name no devices, so repeats cannot be found.",
          "В выгрузках не указаны устройства, поэтому повторы найти нельзя.",
        )
      : tr("There were no repeats.", "Повторов не было.");
  return dataTable(
    "repeats",
    sortedBy(rows, (row) => row.own.length, true),
    columns,
    { pageSize: 7, empty },
  );
}

export const repeatsTitle = () => tr("Repeats: ", "Повторы: ") + word("term", "repeat");

export const incidentKind = (kind) =>
  kind === "prefailure" ? tr("pre-failure", "предотказ") : tr("deviation", "отступление");

export function incidentsTable(view, rows) {
  const columns = [
    startColumn(),
    eventPlaceColumns(view),
    textColumn(tr("Kind", "Вид"), (row) => incidentKind(row.kind)),
    textColumn(tr("Code", "Код"), (row) => row.code),
    textColumn(
      tr("Wording in the classifier", "Формулировка по классификатору"),
      ({ entry }) => present([entry.section, entry.title]).join(": ") || null,
      { wrap: true },
    ),
    numberColumn(tr("Lasted, h", "Длился,\u00a0ч"), (row) => row.duration_h, 2),
    placeInFile(),
  ];
  const empty = incidentsCut(view.period) ? null : tr("There were none.", "Таких не было.");
  return dataTable("incidents", rows, columns, { pageSize: 10, empty });
}

const nameOrOutside = (object) => object?.name ?? tr("an object outside this report", "объект вне этого отчёта");

/** What a correction did, in words, and the time that its row covers if it is for more than one failure. */
function correctionText(row) {
  if (row.covers_until === null) return effectText(row);
  const stretch = `${fmt.moment(row.covers_from)} – ${fmt.moment(row.covers_until)}`;
  return effectText(row) + tr(`; the row covers ${stretch}`, `; строка охватывает время ${stretch}`);
}

function effectText(row) {
  if (!row.applied) return tr("not applied: ", "не применена: ") + word("correction_fate", row.fate);
  const figures = [
    [tr("category", "категория"), row.category_before, row.category_after, fmt.number],
    [tr("duration, h", "длительность, ч"), row.duration_before_h, row.duration_after_h, durationText],
    [tr("train-h", "поездо-ч"), row.loss_before_h, row.loss_after_h, (hours) => fmt.number(hours, 2)],
  ];
  if (row.action === "exclude") {
    const had = figures
      .filter(([, before], i) => before !== null || i < 2)
      .map(([name, before, , text]) => `${name}: ${text(before)}`)
      .join("; ");
    return tr(`the failure is excluded (${had})`, `отказ исключён (${had})`);
  }
  const own = (field) => isItsOwn(row, field);
  const changes = present([
    row.action === "include" && tr("the failure is charged back", "отказ возвращён в учёт"),
    row.moved && own("object") && `${nameOrOutside(row.object)} → ${nameOrOutside(row.objectAfter)}`,
    figures.map(
      ([name, before, after, text], i) =>
        own(["category", "duration", "loss"][i]) && before !== after && `${name}: ${text(before)} → ${text(after)}`,
    ),
  ]);
  return changes.join("; ") || tr("the figures are as they were", "значения остались прежними");
}

const decisionText = (row) => present([row.author, row.decided_on && fmt.date(row.decided_on)]).join(", ") || null;

/** For beside the figures that they changed. */
export function correctionNotes(title, rows) {
  const entry = (row) =>
    el(
      "li",
      {},
      el("b", {}, `${fmt.moment(row.started_at)}: ${correctionText(row)}. `),
      tr(`Reason: “${row.reason}”`, `Основание: «${row.reason}»`),
      ` (${present([decisionText(row), `${row.file}, ${tr("row", "строка")} ${row.row}`]).join("; ")}).`,
    );
  return rows.length > 0 && el("div", { class: "corrections" }, `✎ ${title}`, el("ul", {}, rows.map(entry)));
}

export function correctionsTable(rows) {
  const objectOf = (row) => row.object ?? row.objectAfter;
  return dataTable(
    "corrections",
    rows,
    [
      startColumn(),
      textColumn(tr("Object", "Объект"), (row) => objectOf(row)?.name, {
        name: true,
        show: (row) => (objectOf(row) ? objectLink(objectOf(row)) : EMPTY),
      }),
      textColumn(tr("Change", "Изменение"), correctionText, { wrap: true }),
      textColumn(tr("Reason", "Основание"), (row) => row.reason, { wrap: true }),
      textColumn(tr("Decided by, and when", "Кто и когда решил"), decisionText, { wrap: true }),
      placeInFile().slice(1),
    ],
    { pageSize: 10 },
  );
}
