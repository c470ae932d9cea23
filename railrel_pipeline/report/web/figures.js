// Norms, actuals, verdicts and risks, from the tables of page_tables.py. Any period here may be a year so far.

import { Data } from "./data.js";
import { present, sum } from "./lists.js";
import { heldIn, Model, normYear, periodNamed } from "./model.js";

/** The names of the indicators; `declared(name)` is what the catalog says of one. */
export const INDICATORS = Object.keys(Data.facts.indicators);
export const declared = (indicator) => Data.facts.indicators[indicator];
/** For such an indicator an object is judged by its count of events, and a set of objects by its rate. */
export const isCount = (indicator) => declared(indicator).measure.name === "events";

export const LEVELS = ["negligible", "tolerable", "undesirable", "intolerable"];
/** The cells of the risk matrix, the mildest first, with today's levels. */
export const CELLS = Data.table("risk_levels").rows();

const slotOf = (period, object) => period.id * Model.objects.length + object.id;
export const scopeSlotOf = (period, scope) => period.id * Model.scopes.length + scope.id;
const withIndicator = (slot, indicator) => slot * INDICATORS.length + INDICATORS.indexOf(indicator);

/** The month whose row of `progress` is an object's year so far: the last, unless the object closed or left before it. */
const lastMonthOf = (soFar, object) => soFar.months.findLast((month) => inService(month, object));

export const inService = (period, object) =>
  period.alone
    ? Boolean(lastMonthOf(period, object))
    : Data.table("in_service").valueAt(slotOf(period, object), "slot") !== null;

/** An object's row for a norm year, in a table made by `of_objects`. */
export const ofObject = (table, year, object) =>
  year == null ? null : Data.table(table).at(year * Model.objects.length + object.id);

/** One of an object's norms in force; null where it has none. */
export const normOf = (year, object, column) =>
  year == null ? null : Data.table("norms").valueAt(year * Model.objects.length + object.id, column);

/** An object's counts and rates; null if it was not in service, the period is not `detailed`, or is a year so far. */
export function actualsOf(period, object) {
  const served = period.alone ? null : Data.table("in_service").at(slotOf(period, object));
  const uneventful = { failures12: 0, failures: 0, lambda12: 0, availability12: 1 };
  return served && { ...uneventful, ...Data.table("actuals").at(slotOf(period, object)), ...served };
}

const YEAR_H = 8760;

/**
 * `used` is the share of the allowance: for Kг12, of the allowed unavailability, which `down` and `downAllowed` give in
 * hours. `why` says why `met` is null.
 */
function judged(indicator, actual, stored, met, why = null, band = null, replaced = null) {
  // A norm of no train-hours that comes of no records is no norm.
  const norm = stored === 0 && why === "no_delays" ? null : stored;
  const ratio = (part, whole) => (actual === null || norm === null || whole === 0 ? null : (100 * part) / whole);
  const percent = ratio(actual, norm);
  const used = declared(indicator).higher_is_better ? ratio(1 - actual, 1 - norm) : percent;
  const hours = (share) => (share === null || !declared(indicator).as_downtime ? null : (1 - share) * YEAR_H);
  return { actual, norm, met, why, percent, used, down: hours(actual), downAllowed: hours(norm), band, replaced };
}

const NORM_COLUMNS = INDICATORS.map((indicator) => ({
  indicator,
  allowed: `allowed_${indicator}`,
  computed: `replaced_${indicator}`,
}));

function readVerdicts(period, object) {
  const source = period.alone ? lastMonthOf(period, object) : inService(period, object) && period;
  if (!source) return INDICATORS.map((indicator) => judged(indicator, null, null, null));
  const norms = ofObject("norms", period.norm_year, object);
  const table = Data.table(period.alone ? "progress" : "verdicts");
  return NORM_COLUMNS.map(({ indicator, allowed, computed }) => {
    const stored = table.at(withIndicator(slotOf(source, object), indicator));
    const actual = stored ? stored.actual : declared(indicator).uneventful;
    const unrecorded = indicator === "loss_h" && actual === 0 && lacksDelays(period);
    if (!norms && unrecorded) return judged(indicator, null, null, null, "no_delays");
    if (!norms) return judged(indicator, period.alone ? null : actual, null, null, "no_norm");
    const norm = norms[allowed];
    const replaced = norms[computed];
    if (stored) return judged(indicator, actual, norm, stored.met, stored.not_judged, stored.band, replaced);
    if (actual === null) return judged(indicator, null, norm, null, "no_failures", null, replaced);
    return judged(indicator, actual, norm, true, null, 0, replaced);
  });
}

/** Those of the period last asked about, by object. A form asks for each many times. */
const known = { period: null, verdicts: [] };

/** An object's row of `verdicts` or `progress`. With no norm it holds only the actual; out of service, nothing.
 * `replaced` is the computed norm where a decision sets another. */
export function verdictOf(period, object, indicator) {
  if (period !== known.period) Object.assign(known, { period, verdicts: new Array(Model.objects.length) });
  return (known.verdicts[object.id] ??= readVerdicts(period, object))[INDICATORS.indexOf(indicator)];
}

/** Whether an object has the same actual and verdict by this indicator as by the one that it widens. */
export function isEcho(period, object, indicator) {
  const { widens } = declared(indicator);
  if (!widens) return false;
  const [own, first] = [indicator, widens].map((name) => verdictOf(period, object, name));
  return own.actual === first.actual && own.met === first.met;
}

/** The indicators, without those that only repeat another in each of these objects and in the scope as a whole. */
export function distinctIndicators({ period, scope, objects }) {
  const echoes = (name) =>
    period.detailed &&
    objects.length > 0 &&
    objects.every((object) => isEcho(period, object, name)) &&
    rollupOf(period, scope, name).met === rollupOf(period, scope, declared(name).widens).met;
  return INDICATORS.filter((name) => !echoes(name));
}

/** The indicators whose norms an object misses. One problem is named once. */
export const missedBy = (period, object) =>
  INDICATORS.filter((name) => verdictOf(period, object, name).met === false && !isEcho(period, object, name));

/** The norms that a scope's objects went over in a month, as rows of { object, month, indicator, verdict }. */
export function newlyExceeded(month, scope) {
  return Data.table("newly_exceeded")
    .where({ period_id: month.id })
    .map(({ object_id, indicator, actual, norm }) => ({
      object: Model.objects[object_id],
      month,
      indicator,
      verdict: judged(indicator, actual, norm, false),
    }))
    .filter(({ object }) => heldIn(scope, object, month));
}

/** The chance that an object ends the running year over its allowance; null unless the period runs to the data's end. */
export function yearEndChance(period, object, indicator) {
  const row = Data.table("year_end_chances").at(withIndicator(object.id, indicator));
  const year = row && periodNamed(String(row.year));
  return year?.starts_at === period.starts_at && year.ends_at === period.ends_at ? row.probability : null;
}

/**
 * A scope's row of `rollups`; all null where none of its objects was in service. `pooled` has its pooled norm, which
 * gives no verdict. A scope has no year so far, as its norms are pro-rated: it gives the chosen period alone.
 */
export function rollupOf(period, scope, indicator) {
  const row = Data.table("rollups").at(withIndicator(scopeSlotOf(period, scope), indicator)) ?? {};
  const { actual = null, norm = null, met = null, not_judged = null, pooled_norm = null } = row;
  return {
    ...judged(indicator, actual, norm, met, not_judged),
    pooled: judged(indicator, actual, pooled_norm, null, not_judged),
    down: row.down_h ?? null,
    downAllowed: row.down_allowed_h ?? null,
    events: row.events ?? null,
    objects: row.objects ?? 0,
    exceeding: row.objects_exceeding ?? null,
  };
}

/** A scope's row of `scope_progress`: its losses or events, and its norms, from 1 January to the end of a month. */
export const scopeSoFar = (month, scope, indicator) =>
  Data.table("scope_progress").at(withIndicator(scopeSlotOf(month, scope), indicator)) ?? {
    actual: null,
    norm: null,
  };

/** A scope's row of `scope_changes`, or null. Its actuals are held only where they are not those of `rollups`. */
export const scopeChangeOf = (period, scope, indicator) =>
  Data.table("scope_changes").at(withIndicator(scopeSlotOf(period, scope), indicator));

/** Whether a verdict is missing for want of data, and not merely for want of failures. */
export const notMeasured = (why) => Boolean(why) && why !== "no_failures";

/** How many of these objects miss a norm, are judged, and cannot be judged. The period must be `detailed`. */
export function tally(period, objects, indicator) {
  const verdicts = objects.map((object) => verdictOf(period, object, indicator));
  return {
    exceeding: sum(verdicts, ({ met }) => met === false),
    judged: sum(verdicts, ({ met }) => met !== null),
    unjudged: sum(verdicts, ({ why }) => notMeasured(why)),
  };
}

const levelsInForce = new Map(
  Data.table("levels_in_force")
    .rows()
    .map((row) => [`${row.norm_year}/${row.norm_status}/${row.cell}`, row.level]),
);
/** An approval keeps the levels of its day. */
export const levelOf = (year, status, cell) => levelsInForce.get(`${year}/${status}/${cell}`);

const boundaries = new Map(
  Data.table("matrix_boundaries")
    .rows()
    .map((row) => [`${row.norm_year}/${row.norm_status}/${row.line_group}`, row]),
);
/** The row of `matrix_boundaries` by which an object is placed. */
export const boundariesOf = (year, object) =>
  boundaries.get(`${year}/${normOf(year, object, "norm_status")}/${normOf(year, object, "line_group")}`);

/** What the data lack for a level of risk, as a key of `not_judged`; undefined if nothing. */
export const riskGap = (period) =>
  ["no_failure_records", "no_delays"].find((gap) => (period.months ?? [period]).some((part) => part[gap]));

/** Whether records of delays are missing for any part of a period. */
export const lacksDelays = (period) => (period.months ?? [period]).some((part) => part.no_delays);

/** Whether each year from which a year's norms come lacks records of delays. No train-hours there are then unknown. */
export function normsLackDelays(year) {
  const { first_year, last_year } = normYear(year) ?? {};
  const [from, to] = [Date.UTC(first_year, 0), Date.UTC(last_year + 1, 0)];
  const observed = Model.periods.filter((period) => period.starts_at >= from && period.ends_at <= to);
  return observed.length > 0 && observed.every((period) => period.no_delays);
}

/** What to rank and draw by, unless the reader chooses: train-hours, or failures where no delays are recorded. */
export const leadingIndicator = (period) => (riskGap(period) === "no_delays" ? "lambda12" : "loss_h");

/** An object's row of `risks` or `progress_risks`; null where it is not judged. */
export function riskOf(period, object) {
  const status = inService(period, object) ? normOf(period.norm_year, object, "norm_status") : null;
  if (status === null) return null;
  const uneventful = { cell: CELLS[0].cell, frequency: 0, loss_per_failure_h: 0 };
  const [table, source] = period.alone ? ["progress_risks", lastMonthOf(period, object)] : ["risks", period];
  const place = Data.table(table).at(slotOf(source, object)) ?? uneventful;
  return place.cell && { ...place, level: levelOf(period.norm_year, status, place.cell) };
}

/** The number of a scope's objects at each level of risk; null where none is judged. */
export function riskCountsOf({ period, scope, objects }) {
  if (!period.alone) return Data.table("risk_rollups").at(scopeSlotOf(period, scope));
  const levels = period.detailed ? present(objects.map((object) => riskOf(period, object)?.level)) : [];
  const counts = LEVELS.map((level) => [level, sum(levels, (found) => found === level)]);
  return levels.length ? Object.fromEntries(counts) : null;
}

/** A scope's own row of `scope_risks`; null where it is not judged. */
export const scopeRiskOf = (period, scope) => Data.table("scope_risks").at(scopeSlotOf(period, scope));

/** For ordering verdicts from best to worst; anything over a norm of zero is worst. */
export const severity = ({ used, met }) =>
  met === null ? null : Math.round((used ?? (met ? 0 : Infinity)) * 1e7) / 1e7;
