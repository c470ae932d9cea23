// The menu: the readers' questions, and under the open one the forms that answer it.

import { tr } from "./format.js";
import { groupBy } from "./lists.js";
import { address } from "./state.js";
import { el } from "./widgets.js";

const QUESTIONS = {
  standing: ["How do we stand?", "Каково положение?"],
  shortfall: ["Who falls short?", "Кто отстаёт?"],
  events: ["What happened?", "Что произошло?"],
  action: ["What shall we do?", "Что делать?"],
  fairness: ["Are the norms fair?", "Верны ли нормы?"],
  trust: ["Can we trust the data?", "Верны ли данные?"],
};
/** Its forms are the five of the thesis (§4.3), which readers look for by name. So it names them while it is closed. */
const NAMES_ITS_FORMS = "shortfall";
/** Choices that narrow one form, and that the menu therefore drops. */
const NARROWING = { only: null, broke: null, broke_in: null, locate: null };

export const brand = () => tr("Signalling reliability", "Надёжность ЖАТ");

/** A question opens its first form. On a narrow screen the questions stay folded behind a button. */
export function menu(forms, chosen) {
  const toggle = el(
    "button",
    { id: "menu", "aria-expanded": "false", onclick: () => unfold(toggle.getAttribute("aria-expanded") !== "true") },
    tr("☰ Menu", "☰ Меню"),
  );
  const unfold = (open) => toggle.setAttribute("aria-expanded", open);
  const linkTo = (form, attributes, ...text) =>
    el(
      "a",
      { href: address({ form: form.id, ...NARROWING, ...form.resets }), onclick: () => unfold(false), ...attributes },
      text,
    );
  const answer = (form) =>
    linkTo(form, { "data-form": form.id, "aria-current": form === chosen && "page" }, form.title());
  const answers = groupBy(forms, (form) => form.question);
  function entry(question) {
    const own = answers.get(question);
    const names = question === NAMES_ITS_FORMS && el("small", {}, own.map((form) => form.title()).join(", "));
    return el(
      "div",
      { class: own.includes(chosen) ? "question open" : "question" },
      linkTo(own[0], {}, tr(...QUESTIONS[question]), names),
      el("div", { class: "answers" }, own.map(answer)),
    );
  }
  const asked = Object.keys(QUESTIONS).filter((question) => answers.has(question));
  return [el("div", { class: "brand" }, brand()), toggle, el("div", { class: "questions" }, asked.map(entry))];
}
