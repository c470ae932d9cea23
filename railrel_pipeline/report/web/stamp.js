// The run that built the page: when, under which settings, and how it read each source.

import { badge } from "./badges.js";
import { Data } from "./data.js";
import { fmt, tr, word } from "./format.js";
import { present } from "./lists.js";

const { stamp } = Data.facts;
/** A browser stops repeating a tall header on paper, so long settings are cut there. The footer has them whole. */
const LONGEST_IN_HEADER = 300;

const ofSource = (key) => key.startsWith("sources.");

/** The stamp holds a value as railrel.toml would write it, and a dash for none. */
function storedValue(key) {
  const asJson = { " = ": ":", "—": "null", "…": "null" };
  return JSON.parse(stamp.settings[key].replace(/"(?:[^"\\]|\\.)*"| = |—|…/g, (part) => asJson[part] ?? part));
}

/** The settings of the sources that are not the default, as { source, name, value }. */
export const sourceSettings = () =>
  (stamp?.unusual ?? []).filter(ofSource).map((key) => {
    const [, source, name] = key.split(".");
    return { source, name, value: storedValue(key) };
  });

/** Of a source's mappings and filters only the name is given: they may run to pages. */
function settingsText(keys, longest = Infinity) {
  const told = (key) =>
    ofSource(key) && typeof storedValue(key) === "object" ? key : `${key} = ${stamp.settings[key].replaceAll('"', "")}`;
  const text = keys.map(told).join("; ");
  return text.length > longest ? `${text.slice(0, longest)}…` : text;
}

/** Null on the official report. */
export function whatIfBadge() {
  if (!stamp?.what_if) return null;
  const title = tr("What-if, not the official report", "Пробный расчёт, не официальный отчёт");
  return badge(
    "what-if",
    stamp.overrides.length ? `${title}: ${settingsText(stamp.overrides, LONGEST_IN_HEADER)}` : title,
  );
}

/** A page for one division has no data quality, and knows of a source only that it has settings. */
function sourcesText() {
  const names = [...new Set(sourceSettings().map(({ source }) => word("source", source)))].join("; ");
  if (!names) return null;
  const where = Data.facts.forms.includes("quality")
    ? tr("“Data quality”", "«Качество данных»")
    : tr("“Data quality” in the full report", "«Качество данных» в полном отчёте");
  return tr(
    `Sources read by the project's own rules: ${names} (see ${where}).`,
    `Источники, прочитанные по правилам проекта: ${names} (см. ${where}).`,
  );
}

/** When the page was built, its as-of date, each setting that is not the default, and the sources that are mapped. */
export function stampText({ short = false } = {}) {
  if (!stamp) return "";
  const built = `${fmt.moment(Date.parse(`${stamp.built_at}Z`))} ${stamp.zone}`;
  const asOf = fmt.date(Date.parse(stamp.as_of));
  const changed = settingsText(
    stamp.unusual.filter((key) => !ofSource(key)),
    short ? LONGEST_IN_HEADER : Infinity,
  );
  return present([
    tr(`Built ${built}, as of ${asOf}.`, `Сформирован ${built}, по состоянию на ${asOf}.`),
    changed !== "" &&
      tr(`Settings that are not the default: ${changed}.`, `Настройки, отличные от стандартных: ${changed}.`),
    sourcesText(),
    stamp.unusual.length === 0 && tr("All settings are the default.", "Все настройки стандартные."),
  ]).join(" ");
}
