// Single failures, pre-failures, deviations and corrections. An event belongs to the scope that held its object then.

import { Data } from "./data.js";
import { groupBy, present, sum } from "./lists.js";
import { heldAt, inScope, Model, partHeld } from "./model.js";

const within = (span, moment) => moment >= span.starts_at && moment < span.ends_at;

/** Whether an event is of the view's `object`, if it has one, or else of its scope. */
const concerns = ({ scope, object }, objectId, moment) =>
  object ? object.id === objectId : heldAt(scope, Model.objects[objectId], moment);

/** The rows of a table of events that lie in the view. `scale` turns its column of time into milliseconds. */
function eventsOf(view, name, timeColumn, scale) {
  // Exports may cover the same days as a summary table, but its figures are not made of their events.
  if (view.period.origin === "summary") return [];
  const table = Data.table(name);
  const [times, objectIds] = [table.column(timeColumn), table.column("object_id")];
  const rows = [];
  for (let i = 0; i < table.length; i++) {
    const started_at = times[i] * scale;
    if (within(view.period, started_at) && concerns(view, objectIds[i], started_at)) {
      rows.push(Object.assign(table.row(i), { position: i, started_at, object: Model.objects[objectIds[i]] }));
    }
  }
  return rows;
}

const monthsWithoutDelays = Model.periods.filter((month) => month.kind === "month" && month.no_delays);

/** In a month that lacks records of delays, no train-hours are not 0 but unknown, and so null. */
const known = (amount, moment) =>
  amount === 0 && monthsWithoutDelays.some((month) => within(month, moment)) ? null : amount;

function withKnownLosses(failure) {
  failure.loss_h = known(failure.loss_h, failure.started_at);
  if (failure.loss_h === null) failure.trains_delayed = null;
  return failure;
}

/** The newest first. */
export const failuresIn = (view) => eventsOf(view, "failures", "started_at", 1).map(withKnownLosses);
export const anyLossKnown = (failures) => failures.some((row) => row.loss_h !== null);

let recordsByFailure = null;

/** The records that were merged into a failure, the cited one first; none if there is one, or the page lacks them. */
export function mergedRecordsOf(failure) {
  recordsByFailure ??= groupBy(Data.table("merged_records").rows(), (row) => row.slot);
  return (recordsByFailure.get(failure.position) ?? []).map((record) => {
    const started_at = failure.started_at + 1000 * record.starts_after_s;
    return { ...record, started_at, ended_at: record.lasts_s === null ? null : started_at + 1000 * record.lasts_s };
  });
}

export const writtenOffIn = (view) => eventsOf(view, "written_off", "started_at", 1).map(withKnownLosses);

/** The moment from which the page holds every row of `failures` or of `written_off`. */
export function failuresHeldFrom(name = "failures") {
  const table = Data.table(name);
  const oldest = table.length > 0 && table.row(table.length - 1);
  return oldest && oldest.all_rows > table.length ? oldest.started_at + 1 : -Infinity;
}

/**
 * An object's train-hours, or its failures 1–2, while the view's scope held it; over a window, a year's mean. Null if
 * the scope held it throughout, or the page lacks some of the failures.
 */
export function amountWhileHeld({ period, scope }, object, indicator) {
  if (!partHeld(scope, object, period) || failuresHeldFrom() > period.starts_at) return null;
  const own = failuresIn({ period, object }).filter((row) => heldAt(scope, object, row.started_at));
  const amount = (row) => (indicator === "loss_h" ? row.loss_h : row.category < 3);
  return sum(own, amount) / Math.max(Math.round(period.hours / 8766), 1);
}

/** The entries of the classifiers: { kind, code, section, title }. */
const CODES = Data.table("codes").rows();
const entries = new Map(CODES.map((entry) => [`${entry.kind}/${entry.code}`, entry]));

/** Pre-failures and deviations, the newest first, each with its `entry` of the classifier. */
export function incidentsIn(view) {
  const rows = eventsOf(view, "incidents", "second", 1000).reverse();
  for (const row of rows) row.entry = entries.get(`${row.kind}/${row.code}`) ?? { kind: row.kind, code: row.code };
  return rows;
}

export const incidentsHeldFrom = () => Data.table("incidents_from").row(0).moment;

/** A year's counts of pre-failures and deviations in a scope, as rows of { entry, events }; null if there are none. */
export function codeCountsIn({ period, scope }) {
  const rows = Data.table("code_counts").where({ period_id: period.id });
  const own = rows.filter((row) => inScope(scope, Model.scopes[row.scope_id]));
  return rows.length ? own.map(({ code_id, events }) => ({ entry: CODES[code_id], events })) : null;
}

/** `object` and `objectAfter` are null where the object is not in this report. */
export const CORRECTIONS = Data.table("corrections")
  .rows()
  .map((row) => ({
    ...row,
    loss_before_h: known(row.loss_before_h, row.started_at),
    loss_after_h: known(row.loss_after_h, row.started_at),
    object: Model.objects[row.object_id] ?? null,
    objectAfter: Model.objects[row.object_after_id] ?? null,
  }));

const correctionsByFailure = groupBy(
  CORRECTIONS.filter((row) => row.applied),
  (row) => row.failure_id,
);
export const correctionsOf = (failure) => correctionsByFailure.get(failure.failure_id) ?? [];

/** Those that took a failure from the view, brought one into it, or changed one in it; and those not applied. */
export const correctionsIn = (view) =>
  CORRECTIONS.filter(
    (row) =>
      within(view.period, row.started_at) &&
      present([row.object, row.objectAfter]).some((object) => concerns(view, object.id, row.started_at)),
  );
