// The periods, scopes and objects of the report, and which scope held an object when.

import { Data } from "./data.js";
import { sum } from "./lists.js";

const numbered = (name) =>
  Data.table(name)
    .rows()
    .map((row, id) => Object.assign(row, { id }));

const periods = numbered("periods");
const objects = numbered("objects");
/** The first is the widest: the network, or the one railway, unit or section that the report is for. */
const scopes = numbered("scopes");
export const Model = { periods, objects, scopes, whole: scopes[0], normYears: Data.table("norm_years").rows() };

/** The kinds of scope under the network, from the widest down. */
const PATH = ["railway", "unit", "section"];
for (const scope of scopes) {
  scope.path = PATH.slice(0, PATH.indexOf(scope.kind) + 1);
  scope.key = scope.path.length ? JSON.stringify(scope.path.map((kind) => scope[kind])) : "";
}
for (const object of objects) object.tenures = [];
for (const tenure of Data.table("tenures").rows()) objects[tenure.object_id].tenures.push(tenure);

const objectsByName = new Map(objects.map((object) => [object.name, object]));
const periodsByName = new Map(periods.map((period) => [period.period, period]));
export const objectNamed = (name) => objectsByName.get(name) ?? null;
export const periodNamed = (name) => periodsByName.get(name) ?? null;
export const normYear = (year) => Model.normYears.find((found) => found.norm_year === year) ?? null;

/** Whether a place, which is anything with a railway, a unit and a section, lies within a scope. */
export const inScope = (scope, place) => scope.path.every((kind) => place[kind] === scope[kind]);

/** The scopes of one kind within this one, which may be itself. */
export const scopesIn = (scope, kind) =>
  scopes.filter((part) => part.kind === kind && part.path.length >= scope.path.length && inScope(scope, part));

/** The kinds of scope that divide this one. A network of one railway is divided straight into units. */
export const kindsWithin = (scope) =>
  PATH.slice(scope.path.length).filter((kind) => scopesIn(scope, kind).length > (kind === "railway" ? 1 : 0));

/** The scopes one step down. */
export const partsOf = (scope) => scopesIn(scope, kindsWithin(scope)[0]);

const lastMoment = Math.max(...periods.map((period) => period.ends_at)) - 1;
/** Only in one division's report, which does not know the next holder, can an object's last tenure end. */
const handedOver = (object) => (object.tenures.at(-1)?.until ?? Infinity) <= lastMoment;

/** The places that held an object in a period, in order. With no period, the one that holds it today. */
export function holdersOf(object, period) {
  if (!period) return handedOver(object) ? [] : [object];
  // A summary table has no months, so all of it goes to the last holder.
  const start = period.origin === "summary" ? period.ends_at - 1 : period.starts_at;
  return object.tenures.filter(
    ({ since, until }) => (since ?? -Infinity) < period.ends_at && (until ?? Infinity) > start,
  );
}

export const heldIn = (scope, object, period) =>
  scope.kind === "network" || holdersOf(object, period).some((place) => inScope(scope, place));
export const heldAt = (scope, object, moment) => heldIn(scope, object, { starts_at: moment, ends_at: moment + 1 });

/** From when and until when a scope held an object in a period; null if it held it throughout, or not at all. */
export function partHeld(scope, object, period) {
  const own = period.origin === "summary" ? [] : holdersOf(object, period).filter((place) => inScope(scope, place));
  if (!own.length) return null;
  const since = Math.max(own[0].since ?? -Infinity, period.starts_at);
  const until = Math.min(own.at(-1).until ?? Infinity, period.ends_at);
  return since > period.starts_at || until < period.ends_at ? { since, until } : null;
}

/** Whether an object was commissioned before the period ended, and not closed before it began. */
const livedIn = ({ commissioned, decommissioned }, period) =>
  (commissioned ?? -Infinity) < period.ends_at && (decommissioned ?? Infinity) > period.starts_at;

/** The objects that a scope held at any time in a period. With no period, those that it holds today. */
export const objectsIn = (scope, period) =>
  objects.filter((object) => heldIn(scope, object, period) && (!period || livedIn(object, period)));

export const monthsOf = (period) =>
  periods.filter((one) => one.kind === "month" && one.starts_at >= period.starts_at && one.ends_at <= period.ends_at);

/** The year that a period lies in; a window stands for itself. A report that ends mid-year holds no figures of it. */
export function yearOf(period) {
  if (period.kind === "window") return period;
  const name = period.period.slice(0, 4);
  const first = () => periods.find((month) => month.kind === "month" && month.period.startsWith(name));
  return (
    periodNamed(name) ?? { ...first(), id: -1, period: name, kind: "year", ends_at: Date.UTC(Number(name) + 1, 0) }
  );
}

/**
 * The year from its start to the end of a month, quarter or half-year. It has a period's fields, with its `months`,
 * and `alone`, the period that it was made from. A period that starts its year is its own year so far.
 */
export function yearSoFar(period) {
  const { starts_at } = yearOf(period);
  if (starts_at === period.starts_at) return period;
  if (period.soFar) return period.soFar;
  const months = monthsOf({ starts_at, ends_at: period.ends_at });
  const hours = sum(months, (month) => month.hours);
  period.soFar = {
    ...period,
    kind: "so_far",
    starts_at,
    hours,
    detailed: months.at(-1).detailed,
    months,
    alone: period,
  };
  return period.soFar;
}

/** The period that the reader chose. */
export const alone = (period) => period.alone ?? period;

/** The same period of the year before, if the data have it. */
export function yearBefore(period) {
  if (period.kind === "window") return null;
  const before = periodNamed(`${period.period.slice(0, 4) - 1}${period.period.slice(4)}`);
  return before && period.alone ? yearSoFar(before) : before;
}

/** The years from which a year's norms are derived, as text. */
export function windowOf(year) {
  const { first_year, last_year } = normYear(year);
  return first_year === last_year ? String(last_year) : `${first_year}–${last_year}`;
}

/** The rows of these objects, each given its `object`. */
export function withObjects(rows, kept) {
  const byId = new Map(kept.map((object) => [object.id, object]));
  return rows
    .filter((row) => byId.has(row.object_id))
    .map((row) => Object.assign(row, { object: byId.get(row.object_id) }));
}

/** A division's risk is set against a whole year's allowance, so a period that starts mid-year gives way to its year. */
export const divisionRiskPeriod = (period) => (yearSoFar(period).alone ? yearOf(period) : period);
