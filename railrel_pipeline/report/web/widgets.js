// The pieces from which forms are made.

import { INDICATORS, leadingIndicator } from "./figures.js";
import { indicatorLabel, tr, word } from "./format.js";
import { present } from "./lists.js";
import { inScope, kindsWithin, Model } from "./model.js";
import { address, go, state } from "./state.js";

/** An element. Children are text or elements, never markup; null and false are skipped; `onclick` is a listener. */
export function el(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value != null && value !== false) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...present(children));
  return node;
}

/** The title may be a list, to put badges or a choice beside it. */
export const panel = (title, ...content) => el("section", { class: "panel" }, title && el("h2", {}, title), content);
export const sideBySide = (...panels) => el("div", { class: "side-by-side" }, panels);
export const toolbar = (...controls) => el("div", { class: "toolbar" }, controls);
export const note = (...text) => el("p", { class: "note" }, text);
/** Stands in for content that the data cannot give. */
export const nothing = (...text) => el("p", { class: "nothing" }, text);
export const warning = (...text) => el("p", { class: "warning" }, text);
export const link = (text, changes) => el("a", { href: address(changes) }, text);
export const objectLink = (object) => link(object.name, { form: "card", object: object.name, broke: null });
/** A link beside a panel's title. */
export const more = (text, changes) => el("a", { class: "more", href: address(changes) }, `${text} →`);
export const clickHint = (text) => el("span", { class: "screen-only" }, text);

/** The choices that show an object on the map, within the chosen scope if that has always held it. */
export function onTheMap(object) {
  const scope = Model.scopes.find(({ key }) => key === state.scope);
  const stays = scope && object.tenures.every((place) => inScope(scope, place));
  return { form: "map", locate: object.name, scope: stays ? scope.key : null };
}

/** Apply choices that add a part of class "revealed" to the form, and scroll to that part. */
export function reveal(changes) {
  go(changes);
  document.querySelector(".revealed")?.scrollIntoView();
}

export function revealingLink(text, changes) {
  const onclick = (event) => {
    event.preventDefault();
    reveal(changes);
  };
  return el("a", { href: address(changes), onclick }, text);
}

/** Each of `items` is { label, value, detail }. With `opens`, the tile is a link that applies those choices. */
export function tiles(items) {
  const tile = ({ label, value, detail, opens }) =>
    el(
      opens ? "a" : "div",
      { class: "tile", href: opens && address(opens) },
      el("div", { class: "label" }, label),
      el("div", { class: "value" }, value),
      el("div", { class: "detail" }, detail),
    );
  return el("div", { class: "tiles" }, items.map(tile));
}

/**
 * A control for `state[name]`, from pairs of a value and its label. Returns the chosen value and the element.
 * A few options are buttons; with `label` they are a list. `resets` are choices to change along with it.
 */
export function choice(name, options, { label, initial = options[0][0], resets } = {}) {
  const [value] = options.find(([option]) => String(option) === state[name]) ?? [initial];
  if (label) {
    const entries = options.map(([option, text]) => el("option", { value: option, selected: option === value }, text));
    const list = el(
      "select",
      { id: `choose-${name}`, onchange: (event) => go({ ...resets, [name]: event.target.value }) },
      entries,
    );
    return [value, el("label", { class: "field" }, el("span", {}, label), list)];
  }
  const button = ([option, text]) =>
    el(
      "button",
      {
        id: `choose-${name}-${option}`,
        "aria-pressed": String(option === value),
        onclick: () => go({ ...resets, [name]: option }),
      },
      text,
    );
  return [value, el("div", { class: "segments", role: "group" }, options.map(button))];
}

export const indicatorChoice = (period) =>
  choice(
    "indicator",
    INDICATORS.map((name) => [name, indicatorLabel(name)]),
    { label: tr("Indicator", "Показатель"), initial: leadingIndicator(period) },
  );

/** The year whose norms to explain: that of the period, unless the reader picks another. */
export function normYearChoice(period) {
  const years = Model.normYears.map(({ norm_year }) => [norm_year, String(norm_year)]);
  return choice("year", years, { label: tr("Norms for", "Нормы на"), initial: period?.norm_year ?? years[0][0] });
}

const LEVEL_MARKS = { negligible: "●", tolerable: "■", undesirable: "◆", intolerable: "▲" };
export const levelMark = (level) => el("span", { class: `mark ${level}` }, LEVEL_MARKS[level]);
export const levelTag = (level) => el("span", { class: "level" }, levelMark(level), " ", word("level", level));

/** A figure with its verdict, by sign as well as by colour. */
export function verdictTag(met, text) {
  if (met === null) return text;
  const title = met ? tr("norm met", "норма выполнена") : tr("norm not met", "норма не выполнена");
  return el("span", { class: met ? "met" : "exceeded", title }, text, el("span", { class: "sign" }, met ? "✓" : "✗"));
}

/** Whether to list railways, units, sections or objects. */
export function levelOfDetailChoice(name, scope, { objectsFirst }) {
  const labels = {
    railway: tr("Railways", "Дороги"),
    unit: tr("Units", "Дистанции"),
    section: tr("Sections", "Участки"),
    object: tr("Objects", "Объекты"),
  };
  const kinds = Object.keys(labels).filter(
    (kind) => kind === "object" || kind === scope.kind || kindsWithin(scope).includes(kind),
  );
  const initial = objectsFirst ? "object" : (kindsWithin(scope)[0] ?? scope.kind);
  return choice(
    name,
    kinds.map((kind) => [kind, labels[kind]]),
    { initial },
  );
}
