// The frame: the menu on the left, period and scope on top, the chosen form in the middle (§4.3).

import { periodBadges, projectBadges, standingText } from "./badges.js";
import { drawCharts, forgetCharts } from "./chart.js";
import { controls } from "./controls.js";
import { Data } from "./data.js";
import { gapWarning, unavailable } from "./explanations.js";
import { fmt, language, tr } from "./format.js";
import { present } from "./lists.js";
import { brand, menu } from "./menu.js";
import { alone, Model, objectsIn, periodNamed, yearSoFar } from "./model.js";
import { stampText, whatIfBadge } from "./stamp.js";
import { readState, state } from "./state.js";
import { choice, el, nothing } from "./widgets.js";

const FORMS = [];

/**
 * `forms` are the default exports of forms/*.js, in the order of the menu. A form has `title()`, the `question`
 * of menu.js that it answers, and `render(view)`, where `view` is { period, scope, objects }. It may have:
 *   resets        choices that its link in the menu changes
 *   shown()       false keeps it out of the menu
 *   opens()       true opens the page on it, in place of the first
 *   usesPeriod    false hides the choice of period; `view.period` is then null
 *   usesScope     false hides the choice of railway and unit
 *   soFar(scope)  false gives it a month or a quarter alone, and never the year so far
 *   covers(view)  the period that its figures are for, where that is not the chosen one; the heading names it
 *   badges(view)  replaces the usual badges on the norms and the data
 *   heading(view) replaces the title above the form
 */
export function showForms(forms) {
  const defaults = { usesPeriod: true, usesScope: true, shown: () => true, soFar: () => true };
  FORMS.push(...forms.map((form) => ({ ...defaults, ...form })).filter((form) => form.shown()));
  addEventListener("hashchange", render);
  render();
  document.querySelector("main").removeAttribute("aria-busy");
}

/** A year without norms has no verdicts so far, so its months stand alone. */
const leadsWithYear = (form, period, scope) => period !== null && period.norm_year !== null && form.soFar(scope);

function viewFor(form) {
  const scope = (form.usesScope && Model.scopes.find(({ key }) => key === state.scope)) || Model.whole;
  const chosen = periodNamed(state.period) ?? Model.periods.find(({ priority }) => priority === 1);
  let period = (form.usesPeriod && chosen) || null;
  if (leadsWithYear(form, period, scope) && state.span !== "alone") period = yearSoFar(period);
  return { period, scope, objects: objectsIn(scope, period) };
}

function render() {
  const main = document.querySelector("main");
  if (location.hash === main.dataset.address) return;
  const [lastPlace, focused, scrolled] = [`${state.form}/${state.object}`, document.activeElement?.id, scrollY];
  readState();
  const form = FORMS.find(({ id }) => id === state.form) ?? FORMS.find((one) => one.opens?.()) ?? FORMS[0];
  const view = viewFor(form);

  document.documentElement.lang = language();
  document.title = `${form.title()} · ${brand()}`;
  document.querySelector("nav").replaceChildren(...menu(FORMS, form));
  document.querySelector("header").replaceChildren(...controls(form, view));
  Object.assign(main.dataset, { form: form.id, address: location.hash });
  // Emptied first, so that a form that fails never leaves another view's figures under the new choices.
  main.replaceChildren(nothing(tr("This form could not be drawn.", "Не удалось построить эту форму.")));
  forgetCharts();
  const content = lacking(form, view) ?? form.render(view);
  main.replaceChildren(...present([headingOf(form, view), gapWarning(view), content, footer()]));
  drawCharts();
  const runningHead = [whatIfBadge(), " ", standingText({ whatIf: false }), ". ", stampText({ short: true })];
  document.querySelector(".running-head").replaceChildren(el("p", {}, runningHead));
  if (focused && focused !== "object") document.getElementById(focused)?.focus({ preventScroll: true });
  scrollTo(0, lastPlace === `${state.form}/${state.object}` ? scrolled : 0);
}

/** Between the year so far and the chosen month or quarter alone, where those differ. */
function spanChoice(form, { period, scope }) {
  const soFar = leadsWithYear(form, period, scope) && yearSoFar(alone(period));
  if (!soFar?.alone) return null;
  const name = fmt.period(soFar.alone);
  const options = [
    ["so_far", tr("The year so far", "С начала года")],
    ["alone", tr(`${name} alone`, `Только ${soFar.alone.kind === "month" ? name.toLowerCase() : name}`)],
  ];
  return choice("span", options)[1];
}

function headingOf(form, view) {
  const { period, scope } = view;
  const heading = form.heading?.(view);
  const covered = period && (form.covers?.(view) ?? period);
  const about = present([covered && fmt.period(covered), form.usesScope && !heading && fmt.place(scope)]).join(" · ");
  const badges = form.badges?.(view) ?? (period ? periodBadges({ ...view, period: covered }) : projectBadges());
  return el(
    "div",
    { class: "heading" },
    el("h1", {}, heading ?? form.title(), " ", el("span", {}, about)),
    spanChoice(form, view),
    el("div", { class: "badges" }, whatIfBadge(), badges),
  );
}

/** Why a form cannot be drawn at all; null if it can. */
function lacking(form, { period, scope }) {
  if (period) return scope.kind === "section" ? unavailable(period, { judge: false }) : null;
  if (!form.usesPeriod) return null;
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
    `${stampText()} `,
    end && tr(`Data up to ${end}. `, `Данные по ${end}. `),
    tr(
      "Formula numbers follow D. V. Soldatov's thesis (RUT MIIT, 2018). ",
      "Номера формул — по диссертации Д. В. Солдатова (РУТ (МИИТ), 2018). ",
    ),
    `railrel ${Data.facts.version}`,
  );
}
