// The bar on top: the period, the scope, the search for an object, printing and the language.

import { EMPTY, fmt, language, tr } from "./format.js";
import { groupBy, present } from "./lists.js";
import { alone, inScope, kindsWithin, Model, objectNamed, scopesIn } from "./model.js";
import { matchingNames, searchKey } from "./search.js";
import { go } from "./state.js";
import { choice, el, link, onTheMap } from "./widgets.js";

const MOST_SUGGESTIONS = 8;

export function controls(form, { period, scope }) {
  const languages = [
    ["ru", "Рус"],
    ["en", "Eng"],
  ];
  return present([
    period && periodControl(alone(period)),
    form.usesScope && scopeControls(scope),
    objectControl(form),
    el(
      "div",
      { class: "end" },
      el("button", { id: "print", onclick: () => print() }, tr("Print", "Печать")),
      choice("lang", languages, { initial: language() })[1],
    ),
  ]);
}

const field = (label, ...control) => el("label", { class: "field" }, el("span", {}, label), control);

function periodControl(chosen) {
  const kinds = {
    year: tr("Years", "Годы"),
    window: tr("Windows of observation", "Периоды наблюдения"),
    half: tr("Half-years", "Полугодия"),
    quarter: tr("Quarters", "Кварталы"),
    month: tr("Months", "Месяцы"),
  };
  const option = (period) => el("option", { value: period.period, selected: period === chosen }, fmt.period(period));
  const groups = Object.entries(kinds).map(([kind, label]) => {
    const periods = Model.periods.filter((period) => period.kind === kind).reverse();
    return periods.length > 0 && el("optgroup", { label }, periods.map(option));
  });
  const onchange = (event) => go({ period: event.target.value, year: null, span: null });
  return field(tr("Period", "Период"), el("select", { id: "period", onchange }, groups));
}

/** A list for each kind of scope. Each offers what lies within the choice to its left. */
function scopeControls(scope) {
  const labels = {
    railway: [tr("Railway", "Дорога"), tr("Whole network", "Вся сеть")],
    unit: [tr("Unit", "Дистанция"), tr("All units", "Все дистанции")],
    section: [tr("Section", "Участок"), tr("All sections", "Все участки")],
  };
  let wider = Model.whole;
  return kindsWithin(Model.whole).map((kind) => {
    const [label, all] = labels[kind];
    const parts = scopesIn(wider, kind);
    const chosen = (scope.path.includes(kind) && parts.find((part) => inScope(part, scope))) || wider;
    const option = (part, text = fmt.scope(part)) => el("option", { value: part.key, selected: part === chosen }, text);
    const above = kindsWithin(wider).slice(0, kindsWithin(wider).indexOf(kind));
    const groups = [...groupBy(parts, (part) => above.map((name) => part[name] ?? EMPTY).join(" · "))];
    const options = [
      option(wider, all),
      groups.map(([name, own]) =>
        name
          ? el(
              "optgroup",
              { label: name },
              own.map((part) => option(part)),
            )
          : own.map((part) => option(part)),
      ),
    ];
    wider = chosen;
    return (
      parts.length > 0 &&
      field(label, el("select", { id: kind, onchange: (event) => go({ scope: event.target.value }) }, options))
    );
  });
}

/** Suggests objects as the reader types. Choosing one opens its card; on the map, it shows the object there. */
function objectControl(form) {
  const list = el("ul", {
    id: "suggestions",
    role: "listbox",
    hidden: true,
    onmousedown: (event) => event.preventDefault(),
  });
  const target = (object) =>
    form.id === "map" ? onTheMap(object) : { form: "card", object: object.name, broke: null };
  let [found, active, exact] = [[], 0, true];

  function draw() {
    const entry = (object, i) =>
      el(
        "li",
        { role: "option", "aria-selected": String(i === active) },
        link([object.name, " ", el("small", {}, object.unit)], target(object)),
        link(tr("on the map", "на карте"), onTheMap(object)),
      );
    const missing = found.length
      ? tr("No such object. Similar names:", "Такого объекта нет. Похожие названия:")
      : tr("No such object", "Такого объекта нет");
    list.replaceChildren(...present([!exact && el("li", { class: "remark" }, missing), found.map(entry)]));
    list.hidden = !input.value.trim();
  }
  function oninput() {
    const named = objectNamed(input.value);
    const matches = matchingNames(Model.objects, (object) => (object.key ??= searchKey(object.name)), input.value);
    [found, active] = [[...new Set(present([named, matches.found.slice(0, MOST_SUGGESTIONS)]))], 0];
    exact = matches.exact;
    draw();
  }
  function onkeydown(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (list.hidden || !found.length) return;
    if (event.key === "Enter") go(target(found[active]));
    if (!step) return;
    event.preventDefault();
    active = (active + step + found.length) % found.length;
    draw();
  }
  const input = el("input", {
    id: "object",
    type: "search",
    role: "combobox",
    "aria-controls": "suggestions",
    "aria-label": tr("Find an object", "Найти объект"),
    placeholder: tr("Find an object…", "Найти объект…"),
    autocomplete: "off",
    oninput,
    onkeydown,
    onblur: () => list.toggleAttribute("hidden", true),
  });
  return el("div", { class: "finder" }, input, list);
}
