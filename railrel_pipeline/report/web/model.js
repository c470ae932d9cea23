// Periods, scopes and objects, and their figures, from the tables of page_tables.py.

import { Data } from "./data.js";

/** The names of the indicators; `declared(name)` is what the catalog says of one. */
export const INDICATORS = Object.keys(Data.facts.indicators);
export const declared = (indicator) => Data.facts.indicators[indicator];
/** An object is judged by its count of events, and a set of objects by its rate. */
export const isCount = (indicator) => declared(indicator).measure.name === "events";
const withIndicator = (slot, indicator) => slot * INDICATORS.length + INDICATORS.indexOf(indicator);
export const LEVELS = ["negligible", "tolerable", "undesirable", "intolerable"];
/** The actuals of an object where nothing happened; such rows are not stored. */
const UNEVENTFUL = {
  ...{ failures12: 0, failures: 0, loss_h: 0, lambda12: 0, repair12_h: null },
  ...{ availability12: 1, lambda_incidents: 0, repair_h: null },
};

export const Model = { periods: [], scopes: [], objects: [], normYears: [], cells: new Map(), byName: new Map() };

export function loadModel() {
  const numbered = (name) =>
    Data.table(name)
      .rows()
      .map((row, id) => Object.assign(row, { id }));
  Object.assign(Model, { periods: numbered("periods"), scopes: numbered("scopes"), objects: numbered("objects") });
  for (const scope of Model.scopes) {
    const path = { network: [], railway: [scope.railway], unit: [scope.railway, scope.unit] }[scope.kind];
    scope.key = path.length ? JSON.stringify(path) : "";
  }
  Model.normYears = Data.table("norm_years").rows();
  Model.cells = new Map(
    Data.table("risk_levels")
      .rows()
      .map((cell) => [cell.cell, cell]),
  );
  Model.byName = new Map(Model.objects.map((object) => [object.name, object]));
  const railways = scopesIn(Model.scopes[0], "railway");
  Model.onlyRailway = railways.length === 1 ? railways[0].railway : null;
}

export const objectNamed = (name) => Model.byName.get(name) ?? null;
export const periodNamed = (name) => Model.periods.find((period) => period.period === name) ?? null;
export const normYear = (year) => Model.normYears.find((found) => found.norm_year === year) ?? null;

/** Whether an object, or a narrower scope, lies within a scope. */
export function inScope(scope, { railway, unit }) {
  return scope.kind === "network" || (railway === scope.railway && (scope.kind === "railway" || unit === scope.unit));
}

export const objectsIn = (scope) => Model.objects.filter((object) => inScope(scope, object));
export const scopesIn = (scope, kind) => Model.scopes.filter((part) => part.kind === kind && inScope(scope, part));

/** The scopes one step down: the railways of the network if it has several, or else the units. */
export function partsOf(scope) {
  const railways = scope.kind === "network" ? scopesIn(scope, "railway") : [];
  return railways.length > 1 ? railways : scope.kind === "unit" ? [] : scopesIn(scope, "unit");
}

/** The same period of the year before, if the data have it. */
export function yearBefore(period) {
  if (period.kind === "window") return null;
  return periodNamed(`${period.period.slice(0, 4) - 1}${period.period.slice(4)}`);
}

export const monthsOf = (period) =>
  Model.periods.filter((p) => p.kind === "month" && p.starts_at >= period.starts_at && p.ends_at <= period.ends_at);

const slotOf = (period, object) => period.id * Model.objects.length + object.id;
export const inService = (period, object) => Data.table("in_service").position(slotOf(period, object)) >= 0;

/** An object's row for a norm year, in a table made by `of_objects`. */
export const ofObject = (table, year, object) =>
  year == null ? null : Data.table(table).at(year * Model.objects.length + object.id);

/** One of an object's norms in force; null where it has none. */
export function normOf(year, object, column) {
  const norms = Data.table("norms");
  const i = year == null ? -1 : norms.position(year * Model.objects.length + object.id);
  return i < 0 ? null : norms.column(column)[i];
}

/** An object's row of `actuals`; null if it was not in service, or the period is not `detailed`. */
export function actualsOf(period, object) {
  const served = Data.table("in_service").at(slotOf(period, object));
  return served && { ...UNEVENTFUL, ...Data.table("actuals").at(slotOf(period, object)), ...served };
}

/** `used` is the share of the allowance: for Kг12, of the allowed unavailability. */
function judged(indicator, actual, norm, met) {
  const ratio = (part, whole) => (actual === null || norm === null || whole === 0 ? null : (100 * part) / whole);
  const percent = ratio(actual, norm);
  return {
    actual,
    norm,
    met,
    percent,
    used: declared(indicator).higher_is_better ? ratio(1 - actual, 1 - norm) : percent,
  };
}

/** An object's row of `verdicts`. With no norm it holds only the actual; out of service, nothing. */
export function verdictOf(period, object, indicator) {
  if (!inService(period, object)) return judged(indicator, null, null, null);
  const norm = normOf(period.norm_year, object, `allowed_${indicator}`);
  const stored = Data.table("verdicts").at(withIndicator(slotOf(period, object), indicator));
  const { uneventful } = declared(indicator);
  return stored
    ? judged(indicator, stored.actual, norm, stored.met)
    : judged(indicator, uneventful, norm, uneventful === null || norm === null ? null : true);
}

/** A scope's row of `rollups`; all null where none of its objects was in service. */
export function rollupOf(period, scope, indicator) {
  const slot = withIndicator(period.id * Model.scopes.length + scope.id, indicator);
  const {
    actual = null,
    norm = null,
    met = null,
    objects = 0,
    objects_exceeding = null,
  } = Data.table("rollups").at(slot) ?? {};
  return { ...judged(indicator, actual, norm, met), objects, exceeding: objects_exceeding };
}

/** An object's row of `risks`, with its cell's place in the matrix; null where it is not judged. */
export function riskOf(period, object) {
  if (!inService(period, object) || normOf(period.norm_year, object, "risk_step") === null) return null;
  const [mildest] = Model.cells.keys();
  const stored = Data.table("risks").at(slotOf(period, object)) ?? {
    cell: mildest,
    frequency: 0,
    loss_per_failure_h: 0,
  };
  return Object.assign(stored, Model.cells.get(stored.cell));
}

/** The number of a scope's objects at each level of risk; null where none is judged. */
export const riskCountsOf = (period, scope) =>
  Data.table("risk_rollups").at(period.id * Model.scopes.length + scope.id);

/** For ordering verdicts from best to worst; anything over a norm of zero is worst. */
export const severity = ({ used, met }) =>
  met === null ? null : Math.round((used ?? (met ? 0 : Infinity)) * 1e7) / 1e7;

export const differs = (a, b) => Math.abs(a - b) > 1e-9 * Math.abs(b);

/** The years from which a year's norms are derived, as text. */
export function windowOf(year) {
  const { first_year, last_year } = normYear(year);
  return first_year === last_year ? String(last_year) : `${first_year}–${last_year}`;
}
