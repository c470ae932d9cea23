// The frame: forms on the left, period and scope on top, the chosen form in the middle (§4.3).

import { drawCharts, forgetCharts } from "./chart.js";
import { Data } from "./data.js";
import { fmt, language, searchKey, tr } from "./format.js";
import { present, sortedBy } from "./lists.js";
import { inScope, loadModel, Model, objectNamed, objectsIn, periodNamed, scopesIn } from "./model.js";
import { address, go, readState, state } from "./state.js";
import { choice, el, nothing, periodBadges, projectBadges } from "./widgets.js";

const FORMS = [];

/**
 * `forms` are the default exports of forms/*.js, in the order of the menu. A form has `title()` and `render(view)`, and may have:
 *   shown()       false keeps it out of the menu
 *   opens()       true opens the page on it, in place of the first
 *   usesPeriod    false hides the choice of period; `view.period` may then be null
 *   usesScope     false hides the choice of railway and unit
 *   badges(view)  replaces the usual badges on the norms and the data
 *   heading(view) replaces the title above the form
 */
export function showForms(forms) {
  FORMS.push(...forms.map((form) => ({ usesPeriod: true, usesScope: true, shown: () => true, ...form })));
  loadModel();
  addEventListener("hashchange", render);
  render();
  document.querySelector("main").removeAttribute("aria-busy");
}

let renderedAddress = null;

function render() {
  if (location.hash === renderedAddress) return;
  renderedAddress = location.hash;
  const [lastPlace, focused, scrolled] = [`${state.form}/${state.object}`, document.activeElement?.id, scrollY];
  readState();

  const forms = FORMS.filter((form) => form.shown());
  const form = forms.find(({ id }) => id === state.form) ?? forms.find((one) => one.opens?.()) ?? forms[0];
  const scope = (form.usesScope && Model.scopes.find(({ key }) => key === state.scope)) || Model.scopes[0];
  const period = periodNamed(state.period) ?? Model.periods.find(({ priority }) => priority === 1) ?? null;
  const view = { period, scope, objects: objectsIn(scope) };

  document.documentElement.lang = language();
  document.title = `${form.title()} · ${tr("Signalling reliability", "Надёжность ЖАТ")}`;
  document.querySelector("nav").replaceChildren(...menu(forms, form));
  document.querySelector("header").replaceChildren(...present(controls(form, view)));
  const main = document.querySelector("main");
  Object.assign(main.dataset, { form: form.id, address: location.hash });
  // Emptied first, so that a form that fails never leaves another view's figures under the new choices.
  main.replaceChildren(nothing(tr("This form could not be drawn.", "Не удалось построить эту форму.")));
  forgetCharts();
  main.replaceChildren(
    ...present([headingOf(form, view), form.usesPeriod && !period ? noPeriods() : form.render(view), footer()]),
  );
  drawCharts();
  const standing = [...main.querySelectorAll(".heading :is(h1, .badge)")].map((node) => node.textContent).join(" · ");
  document.documentElement.style.setProperty("--standing", `"${CSS.escape(standing)}"`);
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
  scrollTo(0, lastPlace === `${state.form}/${state.object}` ? scrolled : 0);
}

function menu(forms, chosen) {
  const entry = (form) =>
    el(
      "a",
      { href: address({ form: form.id }), "data-form": form.id, "aria-current": form === chosen && "page" },
      form.title(),
    );
  return [
    el("div", { class: "brand" }, tr("Signalling reliability", "Надёжность ЖАТ"), el("small", {}, "railrel")),
    ...forms.map(entry),
  ];
}

function controls(form, { period, scope }) {
  const [, languages] = choice(
    "lang",
    [
      ["ru", "Рус"],
      ["en", "Eng"],
    ],
    { initial: language() },
  );
  return [
    form.usesPeriod && period && periodControl(period),
    form.usesScope && scopeControls(scope),
    objectControl(form),
    el("div", { class: "end" }, el("button", { onclick: () => print() }, tr("Print", "Печать")), languages),
  ];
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
  const onchange = (event) => go({ period: event.target.value, year: null });
  return field(tr("Period", "Период"), el("select", { id: "period", onchange }, groups));
}

function scopeControls(scope) {
  const [network] = Model.scopes;
  const railways = scopesIn(network, "railway");
  const several = railways.length > 1;
  const railway = several && scope !== network ? railways.find((found) => inScope(found, scope)) : network;
  const option = (found, chosen, text = fmt.scope(found)) =>
    el("option", { value: found.key, selected: found === chosen }, text);
  const list = (id, options) => el("select", { id, onchange: (event) => go({ scope: event.target.value }) }, options);
  const units = (of) => scopesIn(of, "unit").map((unit) => option(unit, scope));
  return [
    several &&
      field(
        tr("Railway", "Дорога"),
        list(
          "railway",
          [network, ...railways].map((found) => option(found, railway)),
        ),
      ),
    field(
      tr("Unit", "Дистанция"),
      list("unit", [
        option(railway, scope, tr("All units", "Все дистанции")),
        several && railway === network
          ? railways.map((of) => el("optgroup", { label: fmt.scope(of) }, units(of)))
          : units(railway),
      ]),
    ),
  ];
}

/** Suggests objects as the reader types; choosing one opens its card. */
function objectControl(form) {
  const suggestions = el("datalist", { id: "objects" });
  const matches = (text) => {
    const key = searchKey(text);
    const found = Model.objects.filter((object) => (object.key ??= searchKey(object.name)).includes(key));
    return sortedBy(found, (object) => (object.key === key ? 0 : object.key.startsWith(key) ? 1 : 2));
  };
  const open = (object) => object && go({ form: "card", object: object.name });
  const oninput = ({ target, inputType }) => {
    const picked = !inputType || inputType === "insertReplacementText";
    if (picked && objectNamed(target.value)) return open(objectNamed(target.value));
    suggestions.replaceChildren(
      ...matches(target.value)
        .slice(0, 30)
        .map(({ name }) => el("option", { value: name })),
    );
  };
  const onkeydown = ({ key, target }) => {
    if (key === "Enter" && target.value) open(objectNamed(target.value) ?? matches(target.value)[0]);
  };
  const value = form.id === "card" && state.object;
  const placeholder = tr("Name…", "Название…");
  const input = el("input", {
    id: "object",
    type: "search",
    list: "objects",
    autocomplete: "off",
    placeholder,
    value,
    oninput,
    onkeydown,
  });
  return field(tr("Object", "Объект"), input, suggestions);
}

function headingOf(form, view) {
  const { period, scope } = view;
  const dated = form.usesPeriod && period;
  const place = [scope.kind === "unit" && scope.railway, fmt.scope(scope)];
  const heading = form.heading?.(view);
  const about = present([dated && fmt.period(period), form.usesScope && !heading && place]).join(" · ");
  const badges = form.badges?.(view) ?? (dated ? periodBadges(view) : projectBadges());
  return el(
    "div",
    { class: "heading" },
    el("h1", {}, heading ?? form.title(), " ", el("span", {}, about)),
    el("div", { class: "badges" }, badges),
  );
}

function noPeriods() {
  return nothing(
    tr(
      "There is no period to report on yet. Put exports of events or a summary table into inbox/, and run again.",
      "Отчётных периодов пока нет. Положите выгрузки событий или сводную таблицу в inbox/ и запустите расчёт снова.",
    ),
  );
}

function footer() {
  const end = Model.periods.length > 0 && fmt.date(Math.max(...Model.periods.map((period) => period.ends_at)) - 1);
  return el(
    "footer",
    {},
    end && tr(`Data up to ${end}. `, `Данные по ${end}. `),
    tr(
      "Formula numbers follow D. V. Soldatov's thesis (RUT MIIT, 2018). ",
      "Номера формул — по диссертации Д. В. Солдатова (РУТ (МИИТ), 2018). ",
    ),
    `railrel ${Data.facts.version}`,
  );
}
