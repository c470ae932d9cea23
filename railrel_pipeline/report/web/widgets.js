// The pieces from which forms are made.

import { INDICATORS, LEVELS, missedBy, notMeasured, riskGap, riskOf } from "./figures.js";
import { capital, EMPTY, fmt, indicatorLabel, symbolOf, tr, word } from "./format.js";
import { groupBy, present, sum } from "./lists.js";
import { inScope, kindsWithin, Model, yearOf } from "./model.js";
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

export const indicatorChoice = () =>
  choice(
    "indicator",
    INDICATORS.map((name) => [name, indicatorLabel(name)]),
    { label: tr("Indicator", "Показатель") },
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

/** A per cent of the norm with its verdict, or "not judged" with the reason on hover. */
export function percentTag(indicator, { met, why, percent }) {
  if (met !== null) return verdictTag(met, fmt.ofNorm(indicator, percent));
  return notMeasured(why) ? el("span", { class: "remark", title: word("not_judged", why) }, notJudged()) : EMPTY;
}

export const notJudged = () => tr("not judged", "не оценивается");

/** Names each indicator that is not judged for want of data. `whyOf(indicator)` gives a verdict's `why`. */
export function notJudgedWarning(whyOf) {
  const reasons = [
    ...groupBy(
      INDICATORS.filter((name) => notMeasured(whyOf(name))),
      whyOf,
    ),
  ];
  const line = ([why, names]) =>
    el("div", {}, `${capital(notJudged())}: ${names.map(symbolOf).join(", ")} — ${word("not_judged", why)}.`);
  return reasons.length > 0 && el("div", { class: "warning" }, reasons.map(line));
}

/** Stands in for risks where the data give none; null if they give any. */
export function riskNotJudged(view) {
  const why = riskGap(view.period);
  if (!why) return null;
  return nothing(
    tr(`Risk is not judged: ${word("not_judged", why)}.`, `Риск не оценивается: ${word("not_judged", why)}.`),
  );
}

/** Stands in for a year's figures in a report that ends before the year does; null if it has them. */
export function yearNotHeld(period) {
  if (yearOf(period).id >= 0) return null;
  return nothing(
    tr(
      "These figures are for whole years, and this report ends before the year does. Choose an earlier year, or see the full report.",
      "Эти данные считаются по годам, а отчёт заканчивается раньше конца года. Выберите прошлый год или откройте полный отчёт.",
    ),
  );
}

/** Why objects cannot be listed (or, with `judge`, judged) in this period; null if they can. */
export function unavailable(period, { judge = true, objects = true } = {}) {
  if (judge && period.norm_year === null) {
    return nothing(
      tr(
        "This period has no norms: they need a whole year of earlier data. Its actuals are in the comparison tables.",
        "На этот период нет норм: для них нужен целый год более ранних данных. Факт приведён в таблицах сравнения.",
      ),
    );
  }
  if (!objects || period.detailed) return null;
  return nothing(
    tr(
      "To keep the file small, this period has only the figures of units and railways. Those of sections and objects are in out/tables, and in a unit's own report (railrel report).",
      "Чтобы файл оставался небольшим, за этот период даны только итоги дистанций и дорог. Данные участков и объектов — в out/tables и в отчёте дистанции (railrel report).",
    ),
  );
}

/** How the figures of objects are judged. */
export function objectRuleNote(period) {
  return note(
    period.hours > 8784
      ? tr("Losses and counts are yearly means. ", "Потери и число событий даны в среднем за год. ")
      : tr(
          "An object's losses, counts and downtime are set against the allowance for a whole year. ",
          "Потери, число событий и простой объекта сравниваются с нормой на целый год. ",
        ),
    tr("λ12 and λи are compared as numbers of events. ", "λ12 и λи сравниваются как число событий. "),
    tr(
      "✓ norm met, ✗ not met; for Kг12 higher is better.",
      "✓ — норма выполнена, ✗ — не выполнена; Kг12 чем выше, тем лучше.",
    ),
  );
}

/** Why a set of objects has two norms. */
export const pooledNote = () => note(word("sentence", "pooled_norm"));

/** Why an object that meets its norms may be coloured. */
export function colouringNote({ period, objects }) {
  const coloured = (object) => LEVELS.indexOf(riskOf(period, object)?.level) >= LEVELS.indexOf("undesirable");
  const count = period.detailed ? sum(objects, (object) => coloured(object) && !missedBy(period, object).length) : 0;
  return note(
    word("sentence", "little_margin"),
    count > 0 &&
      tr(
        ` Objects at “undesirable” or worse that meet every norm: ${fmt.number(count)}.`,
        ` Объектов с уровнем «нежелательный» и выше, которые выполняют все нормы: ${fmt.number(count)}.`,
      ),
  );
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

export const noDerivation = () =>
  tr(
    "The approved norms stand, but the inbox no longer holds the data from which they were derived.",
    "Утверждённые нормы действуют, но данных, по которым они выведены, во входных папках больше нет.",
  );
