// The usual columns of a table; table.js says what a column is.

import { decidedMark } from "./decisions.js";
import { downText, notJudged, percentTag } from "./explanations.js";
import { declared, isCount, LEVELS, notMeasured } from "./figures.js";
import { EMPTY, fmt, indicatorLabel, language, measureOf, scaled, tr, word } from "./format.js";
import { holdersOf, kindsWithin, scopesIn } from "./model.js";
import { el, levelTag, link, objectLink } from "./widgets.js";

export const textColumn = (title, value, more = {}) => ({ title, value, ...more });

export function numberColumn(title, value, digits = 0, more = {}) {
  return { title, value, numeric: true, show: (row) => fmt.number(value(row), digits), ...more };
}

export function objectColumn(object = (row) => row.object) {
  return {
    title: tr("Object", "Объект"),
    value: (row) => object(row).name,
    show: (row) => objectLink(object(row)),
    name: true,
  };
}

const spelledDays = new Map();

/** A moment as it is shown, and as 05.03.2021 and 2021-03-05. Formatting is slow, so each day is spelled once. */
function momentSpellings(moment) {
  if (moment == null) return "";
  const [day, time] = new Date(moment).toISOString().slice(0, 16).split("T");
  const key = language() + day;
  if (!spelledDays.has(key))
    spelledDays.set(key, [...new Set([fmt.date(moment), day.split("-").reverse().join("."), day])]);
  return spelledDays
    .get(key)
    .map((spelled) => `${spelled} ${time}`)
    .join("|");
}

/** The unit that held an event's object when it began. */
const holderAt = ({ object, started_at }) =>
  holdersText(object, { starts_at: started_at, ends_at: started_at + 1 }, "unit");

/** An event's object and its unit. On the screen the unit has a column only on the card of an object that changed hands. */
export function eventPlaceColumns({ object }) {
  const moved = object && new Set(object.tenures.map((place) => place.unit)).size > 1;
  return [!object && objectColumn(), textColumn(placeTitle("unit"), holderAt, { only: moved ? null : "excel" })];
}

export function momentColumn(title, value) {
  return {
    title,
    value,
    worstFirst: true,
    show: (row) => fmt.moment(value(row)),
    sought: (row) => momentSpellings(value(row)),
    saved: (row) => (value(row) == null ? null : new Date(value(row))),
  };
}

export const placeTitle = (kind) =>
  ({ railway: tr("Railway", "Дорога"), unit: tr("Unit", "Дистанция"), section: tr("Section", "Участок") })[kind];

/** Who held an object in the period, such as "ШЧ-6 → ШЧ-4"; null if nobody is named. */
export function holdersText(object, period, kind) {
  const names = holdersOf(object, period)
    .map((place) => place[kind])
    .filter((name, i, all) => !i || name !== all[i - 1]);
  return names.some(Boolean) ? names.map((name) => name ?? EMPTY).join(" → ") : null;
}

/** Whether an object passed from one unit to another within the period. */
export const changedHands = (object, period) =>
  object.tenures.length > 1 && new Set(holdersOf(object, period).map((place) => place.unit)).size > 1;

/** Where the rows' objects belong within the view's scope: railway and unit, or the section within a unit. */
export function placeColumns({ scope, period, objects = [] }) {
  const kinds = kindsWithin(scope).filter(
    (kind) =>
      (kind !== "section" || scope.kind === "unit") && scopesIn(scope, kind).some((part) => part[kind] !== null),
  );
  if (scope.path.includes("unit") && objects.some((object) => changedHands(object, period))) kinds.unshift("unit");
  return kinds.map((kind) =>
    textColumn(placeTitle(kind), (row) => holdersText(row.object, period, kind), {
      minor: kind === "section",
      flows: kind === "section",
    }),
  );
}

/** An object's name with its unit after it, to save a column. Within a unit, only one that moved is marked. */
export function placedObjectColumn(view) {
  const move = ({ object }) => (changedHands(object, view.period) ? holdersText(object, view.period, "unit") : null);
  const place = view.scope.path.includes("unit") ? textColumn(placeTitle("unit"), move) : placeColumns(view).at(-1);
  const show = (row) =>
    el("span", {}, objectLink(row.object), " ", place && el("span", { class: "remark level" }, place.value(row)));
  return [{ ...objectColumn(), show, saved: (row) => row.object.name }, place && { ...place, only: "excel" }];
}

/** The rows' scopes of one kind, with what tells them apart within `whole`. A name opens the objects of its scope. */
export function scopeColumns(whole, kind) {
  const value = (row) => fmt.scope(row.scope);
  const show = (row) => link(value(row), { scope: row.scope.key, by: "object", rate: "object", placed: null });
  const above = kindsWithin(whole).slice(0, Math.max(kindsWithin(whole).indexOf(kind), 0));
  return [
    textColumn(tr("Division", "Подраз\u00adделение"), value, { show, flows: true }),
    above.map((name) => textColumn(placeTitle(name), (row) => row.scope[name])),
  ];
}

export function levelColumn(risk) {
  const value = (row) => (risk(row) ? LEVELS.indexOf(risk(row).level) : null);
  return {
    title: tr("Risk", "Риск"),
    value,
    worstFirst: true,
    show: (row) => (risk(row) ? levelTag(risk(row).level) : EMPTY),
  };
}

function percentColumn(indicator, verdict, more) {
  const { as_downtime } = declared(indicator);
  const value = (row) =>
    verdict(row)[as_downtime ? "used" : "percent"] ?? (verdict(row).met === false ? Infinity : null);
  const figure = (row) => (as_downtime ? downText(verdict(row)) : verdict(row).percent);
  const saved = (row) => (notMeasured(verdict(row).why) ? notJudged() : figure(row));
  const show = (row) => percentTag(indicator, verdict(row));
  return numberColumn(as_downtime ? word("standing", "down") : "%", value, 0, { show, saved, verdict, ...more });
}

/**
 * Norm, actual and per cent (4.1). `of` is "object" or "scope"; a scope's rate also has its pooled norm. `opens(row)`
 * gives the choices that a click on the actual applies.
 */
export function verdictColumns(indicator, verdict, of, opens) {
  const measure = declared(indicator).measure.name === "share" ? "" : `, ${measureOf(indicator, of)}`;
  const group = indicatorLabel(indicator) + measure;
  const text = (row, value, field) =>
    of === "object" ? fmt.ofVerdict(indicator, verdict(row))[field] : fmt.ofScope(indicator, value(row));
  const figure = (title, value, field, opened) =>
    numberColumn(title, value, 0, {
      group,
      show: (row) =>
        opened && value(row) !== null ? link(text(row, value, field), opened(row)) : text(row, value, field),
      saved: (row) => (of === "object" ? value(row) : scaled(indicator, value(row))),
    });
  const marked = (column) => ({ ...column, show: (row) => [decidedMark(indicator, verdict(row)), column.show(row)] });
  const pooled = of === "scope" && isCount(indicator);
  return [
    marked(figure(tr("norm", "норма"), (row) => verdict(row).norm, "norm")),
    figure(tr("actual", "факт"), (row) => verdict(row).actual, "actual", opens),
    percentColumn(indicator, verdict, { group }),
    pooled && [
      figure(tr("peers' level", "уровень других"), (row) => verdict(row).pooled.norm),
      numberColumn(tr("% of it", "% от него"), (row) => verdict(row).pooled.percent, 1, { group }),
    ],
  ];
}
