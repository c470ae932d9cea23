// The pieces from which forms are made.

import { Data } from "./data.js";
import { fmt, indicatorLabel, tr, word } from "./format.js";
import { groupBy, present } from "./lists.js";
import { INDICATORS, Model, normOf, normYear, partsOf } from "./model.js";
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
export const objectLink = (object) => link(object.name, { form: "card", object: object.name });

/** Each of `items` is { label, value, detail }. */
export function tiles(items) {
  const tile = ({ label, value, detail }) =>
    el(
      "div",
      { class: "tile" },
      el("div", { class: "label" }, label),
      el("div", { class: "value" }, value),
      el("div", { class: "detail" }, detail),
    );
  return el("div", { class: "tiles" }, items.map(tile));
}

/**
 * A control for `state[name]`, from pairs of a value and its label. Returns the chosen value and the element.
 * A few options are buttons; with `label` they are a list.
 */
export function choice(name, options, { label, initial = options[0][0] } = {}) {
  const [value] = options.find(([option]) => String(option) === state[name]) ?? [initial];
  if (label) {
    const entries = options.map(([option, text]) => el("option", { value: option, selected: option === value }, text));
    const list = el(
      "select",
      { id: `choose-${name}`, onchange: (event) => go({ [name]: event.target.value }) },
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
        onclick: () => go({ [name]: option }),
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

/** `tone` is good, plain, caution or synthetic. */
const badge = (tone, text, title) => el("span", { class: `badge ${tone}`, title }, text);

export function dataBadge(synthetic) {
  return synthetic
    ? badge(
        "synthetic",
        tr("Synthetic data", "Синтетические данные"),
        tr("Generated for demonstration", "Сгенерированы для демонстрации"),
      )
    : badge(
        "plain",
        tr("Recorded data", "Реальные данные"),
        tr("No file behind it is marked synthetic", "Ни один исходный файл не помечен как синтетический"),
      );
}

/** Whether these objects' norms for a year are approved, and whether they rest on synthetic data. */
export function normBadges(year, objects = Model.objects) {
  const statuses = new Set(objects.map((object) => normOf(year, object, "norm_status")).filter(Boolean));
  if (!statuses.size) return [badge("caution", tr("No norms for this period", "Норм на этот период нет"))];
  return [
    statusBadge([year], statuses.size > 1 ? "mixed" : [...statuses][0]),
    normYear(year).synthetic && badge("synthetic", tr("Norms from synthetic data", "Нормы по синтетическим данным")),
  ];
}

function statusBadge(years, status) {
  const text = {
    approved: tr("approved", "утверждены"),
    provisional: tr("provisional", "предварительные"),
    mixed: tr("partly approved, partly provisional", "частью утверждены, частью предварительные"),
  }[status];
  const listed = years.join(", ");
  return badge(
    status === "approved" ? "good" : "caution",
    tr(`Norms for ${listed}: ${text}`, `Нормы на ${listed}: ${text}`),
  );
}

export function periodBadges({ period, objects }) {
  const span = `${fmt.date(period.starts_at)} – ${fmt.date(period.ends_at - 1)}`;
  return [
    normBadges(period.norm_year, objects),
    dataBadge(period.synthetic),
    period.in_sample &&
      badge("caution", tr("In-sample: the norms come from this very period", "Нормы выведены из этого же периода")),
    !period.complete && badge("caution", tr(`Part of the period: ${span}`, `Неполный период: ${span}`)),
  ];
}

/** For a form that is about the whole project. */
export function projectBadges() {
  const synthetic = Data.table("input_files").column("synthetic").includes(true);
  const statuses = [...groupBy(Model.normYears, (year) => year.norm_status)];
  return [
    statuses.map(([status, years]) =>
      statusBadge(
        years.map((year) => year.norm_year),
        status,
      ),
    ),
    dataBadge(synthetic),
  ];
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
      "To keep the file small, this period has only the figures of units and railways. Those of objects are in out/tables.",
      "Чтобы файл оставался небольшим, за этот период даны только итоги дистанций и дорог. Данные объектов — в out/tables.",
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

/** Whether to list railways, units or objects. */
export function levelOfDetailChoice(name, scope, { objectsFirst }) {
  const options = [
    ["unit", tr("Units", "Дистанции")],
    ["object", tr("Objects", "Объекты")],
  ];
  if (partsOf(scope)[0]?.kind === "railway") options.unshift(["railway", tr("Railways", "Дороги")]);
  return choice(name, options, objectsFirst ? { initial: "object" } : {});
}

export const noDerivation = () =>
  tr(
    "The approved norms stand, but the inbox no longer holds the data from which they were derived.",
    "Утверждённые нормы действуют, но данных, по которым они выведены, во входных папках больше нет.",
  );
