// An object beside those most like it, and the norms that it has almost no chance to meet.

import { numberColumn, textColumn } from "./columns.js";
import { Data } from "./data.js";
import { normsLackDelays, ofObject } from "./figures.js";
import { fmt, indicatorLabel, measureOf, tr, word } from "./format.js";
import { Model, windowOf } from "./model.js";
import { dataTable } from "./table.js";
import { el, note, objectLink, panel, warning } from "./widgets.js";

const own = (table, year, object) => Data.table(table).where({ norm_year: year, object_id: object.id });

export function hopelessWarnings(year, object) {
  const sentence = ({ indicator, norm, usual, chance }) => {
    const values = {
      indicator: `${indicatorLabel(indicator)}, ${measureOf(indicator, "object")}`,
      norm: fmt.ofObject(indicator, norm),
      usual: fmt.ofObject(indicator, usual),
      chance: chance < 0.005 ? `<${fmt.percent(1, 0)}` : fmt.percent(100 * chance, 0),
    };
    return word("review", "hopeless").replace(/\{(\w+)\}/g, (_, name) => values[name]);
  };
  return own("hopeless_norms", year, object).map((row) => warning(sentence(row)));
}

/** Null where no other object is of its kind and class. */
export function comparablesPanel(year, object) {
  const profile = ofObject("object_profiles", year, object);
  if (!profile?.comparables) return null;
  const unknown = (name) =>
    name === "loss_per_year_h" && !profile[name] && !profile[`their_${name}`] && normsLackDelays(year);
  const names = Object.keys(Data.facts.words.profile).filter(
    (name) => (profile[name] !== null || profile[`their_${name}`] !== null) && !unknown(name),
  );
  const others = own("comparable_objects", year, object).map(({ comparable_id }) => Model.objects[comparable_id]);
  const mean = {
    title: tr(`Their mean (objects: ${profile.comparables})`, `В среднем у них (объектов: ${profile.comparables})`),
    ...Object.fromEntries(names.map((name) => [name, profile[`their_${name}`]])),
  };
  const rows = others.map((other) => ({ ...ofObject("object_profiles", year, other), title: other.name, other }));
  const columns = [
    textColumn(tr("Object", "Объект"), (row) => row.title, {
      name: true,
      show: (row) => (row.other ? objectLink(row.other) : el("b", {}, row.title)),
    }),
    names.map((name) =>
      numberColumn(word("profile", name), (row) => row[name], 0, { show: (row) => fmt.short(row[name]) }),
    ),
  ];
  const unnamed = profile.comparables - others.length;
  return panel(
    `${tr("Comparable objects", "Сопоставимые объекты")} · ${windowOf(year)}`,
    dataTable("comparables", [mean, ...rows], columns, { total: { ...profile, title: object.name } }),
    note(
      word("review", "comparable"),
      unnamed > 0 &&
        tr(
          ` In the mean, but not named in this report: ${unnamed}.`,
          ` Вошли в среднее, но не названы в этом отчёте: ${unnamed}.`,
        ),
    ),
  );
}
