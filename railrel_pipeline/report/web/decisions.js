// Norms that are set by a decision: their mark, their reason, and a decision that waits for a new approval.

import { Data } from "./data.js";
import { INDICATORS, ofObject } from "./figures.js";
import { everydayName, fmt, measureOf, tr, word } from "./format.js";
import { present } from "./lists.js";
import { el, warning } from "./widgets.js";

const asComputed = (indicator, value) => `${tr("computed:", "по расчёту")} ${fmt.ofObject(indicator, value)}`;

/** Goes before an object's norm. `replaced` is the computed norm, where a decision sets another. */
export const decidedMark = (indicator, { replaced = null }) =>
  replaced !== null &&
  el("span", { title: `${tr("Set by a decision", "Задана решением")}; ${asComputed(indicator, replaced)}` }, "✎\u00a0");

export function decisionNotes(year, object) {
  const own = (table) => Data.table(table).where({ norm_year: year, object_id: object.id });
  const norms = ofObject("norms", year, object);
  const replacing = (indicator) =>
    norms[`replaced_${indicator}`] !== null &&
    `${everydayName(indicator)}, ${measureOf(indicator, "object")}: ${fmt.ofObject(indicator, norms[`allowed_${indicator}`])} (${asComputed(indicator, norms[`replaced_${indicator}`])})`;
  return [
    own("decisions").map(({ reason, author, decided_on }) => {
      const who = present([author, decided_on && fmt.date(decided_on)]).join(", ");
      return el(
        "div",
        { class: "corrections" },
        tr(`✎ Set by a decision for ${year}: `, `✎ Заданы решением на ${year} год: `),
        el("b", {}, `${present(INDICATORS.map(replacing)).join("; ")}. `),
        tr(`Reason: “${reason}”`, `Основание: «${reason}»`),
        who ? ` (${who}).` : ".",
      );
    }),
    own("waiting_decisions").map((row) =>
      warning(word("waiting", row.change).replace(/\{(\w+)\}/g, (_, name) => row[name])),
    ),
  ];
}
