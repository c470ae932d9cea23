// What a saved table or picture holds. It is read from the form on show, so a form has nothing to declare or forget.

import { standingText } from "./badges.js";
import { present } from "./lists.js";
import { stampText } from "./stamp.js";

const CONTROLS = ".field, .segments, .screen-only";

/** An element's words, without its controls. */
function wordsOf(node) {
  if (!node) return null;
  const copy = node.cloneNode(true);
  for (const control of copy.querySelectorAll(CONTROLS)) control.remove();
  for (const part of copy.querySelectorAll("div, li, summary")) part.before(" ");
  for (const part of copy.querySelectorAll(".badge, .more, .level")) part.before(" ");
  return copy.textContent.replace(/\s+/g, " ").replace(" →", "").trim() || null;
}

const titleOf = (panel) => wordsOf(panel?.querySelector("h2"));

function chosenIn(control) {
  const list = control.querySelector("select");
  if (list) return `${control.firstChild.textContent}: ${list.selectedOptions[0]?.textContent ?? ""}`;
  return control.querySelector('[aria-pressed="true"]')?.textContent ?? null;
}

/**
 * The file's `name`, and two texts. `subject` has the heading, the badges, the panel's title, every choice of the form
 * and the `filters` of the node itself. `cautions` has every warning of the form, the panel's notes, and the build.
 * A title of class "over-panels" is that of all the panels below it.
 * A choice or a warning of another panel may bear on this one, so it is given too, under that panel's title.
 */
export function captionOf(node, filters = []) {
  const own = node.closest(".panel");
  const read = (selector, words) =>
    [...document.querySelectorAll(`main :is(${selector})`)]
      .filter((part) => !part.closest(".heading") && words(part))
      .map((part) => {
        const elsewhere = part.closest(".panel") !== own && titleOf(part.closest(".panel"));
        return elsewhere ? `[${elsewhere}] ${words(part)}` : words(part);
      });
  const isAbove = (lead) => lead.compareDocumentPosition(node) & Node.DOCUMENT_POSITION_FOLLOWING;
  const lead = wordsOf([...document.querySelectorAll("main > .over-panels")].findLast(isAbove));
  const choices = read(".field, .segments", chosenIn);
  const notes = [...(own?.querySelectorAll(".note") ?? [])].map(wordsOf);
  const heading = document.querySelector(".heading h1").textContent;
  return {
    name: present([heading, titleOf(own), choices.filter((text) => !text.startsWith("["))]).join(" · "),
    subject: present([standingText(), lead, titleOf(own), choices, filters]).join(" · "),
    cautions: present([read(".warning", wordsOf), notes, stampText() || null]).join("\n"),
  };
}

/** Hands a file to the browser, under a name that Windows accepts. */
export function download(blob, name, extension) {
  const stem = name.replace(/[\\/:*?"<>|\s\p{C}]+/gu, " ").trim();
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), { href, download: `${stem.slice(0, 110)}.${extension}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
