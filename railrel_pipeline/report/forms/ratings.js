// Ratings: objects, units or railways on one indicator, by the share of the norm used or by the actual itself.

import { usedChart } from "../web/chart.js";
import { fmt, indicatorName, tr } from "../web/format.js";
import { sortedBy } from "../web/lists.js";
import { declared, riskOf, rollupOf, scopesIn, severity, verdictOf } from "../web/model.js";
import {
  dataTable,
  levelColumn,
  numberColumn,
  objectColumn,
  placeColumns,
  scopeColumn,
  verdictColumns,
} from "../web/table.js";
import {
  choice,
  indicatorChoice,
  levelOfDetailChoice,
  objectRuleNote,
  panel,
  toolbar,
  unavailable,
} from "../web/widgets.js";

/** Worst first, or best first. Equal figures share a place. */
function ranked(rows, badness, bestFirst) {
  const ordered = sortedBy(
    rows.filter((row) => (row.badness = badness(row.verdict)) !== null),
    (row) => row.badness,
    !bestFirst,
  );
  ordered.forEach((row, i) => {
    row.place = row.badness === ordered[i - 1]?.badness ? ordered[i - 1].place : i + 1;
  });
  return ordered;
}

function rowsOf({ period, scope, objects }, kind, indicator) {
  if (kind === "object") {
    return objects.map((object) => ({
      object,
      name: object.name,
      verdict: verdictOf(period, object, indicator),
      changes: { form: "card", object: object.name },
    }));
  }
  return scopesIn(scope, kind).map((part) => ({
    scope: part,
    name: fmt.scope(part),
    verdict: rollupOf(period, part, indicator),
    changes: { scope: part.key },
  }));
}

function columnsOf({ period, scope }, kind, indicator) {
  const ofObjects = kind === "object";
  const used = numberColumn(
    tr("Allowed unavailability used, %", "Использовано допустимой неготовности, %"),
    (row) => row.verdict.used,
    1,
  );
  return [
    numberColumn(tr("Place", "Место"), (row) => row.place),
    ofObjects
      ? [objectColumn(), placeColumns(scope)]
      : [scopeColumn(), kind === "unit" && placeColumns(scope, (row) => row.scope)[0]],
    verdictColumns(indicator, (row) => row.verdict, ofObjects ? "object" : "scope"),
    declared(indicator).higher_is_better && used,
    ofObjects
      ? levelColumn((row) => riskOf(period, row.object))
      : [
          numberColumn(tr("Objects", "Объектов"), (row) => row.verdict.objects),
          numberColumn(tr("of them miss the norm", "из них нарушают норму"), (row) => row.verdict.exceeding),
        ],
  ];
}

export default {
  title: () => tr("Ratings", "Рейтинги"),
  render(view) {
    const [indicator, indicators] = indicatorChoice();
    const [kind, kinds] = levelOfDetailChoice("rate", view.scope, { objectsFirst: true });
    const [measure, measures] = choice("measure", [
      ["used", tr("By % of the norm", "По % нормы")],
      ["actual", tr("By actual", "По факту")],
    ]);
    const [order, orders] = choice("order", [
      ["worst", tr("Worst first", "С худших")],
      ["best", tr("Best first", "С лучших")],
    ]);
    const controls = toolbar(indicators, kinds, measures, orders);
    const missing = unavailable(view.period, { judge: measure === "used", objects: kind === "object" });
    if (missing) return [controls, missing];

    const byActual = ({ actual }) => (actual !== null && declared(indicator).higher_is_better ? -actual : actual);
    const rows = ranked(rowsOf(view, kind, indicator), measure === "used" ? severity : byActual, order === "best");
    const charted = rows.slice(0, 10).filter((row) => row.verdict.used !== null);
    const empty = tr(
      "Nothing to rank: the period has no such failures.",
      "Ранжировать нечего: за период нет таких отказов.",
    );
    return [
      controls,
      measure === "used" &&
        charted.some((row) => row.verdict.used > 0) &&
        panel(indicatorName(indicator), usedChart(charted, indicator)),
      panel(
        null,
        dataTable("rating", rows, columnsOf(view, kind, indicator), { empty }),
        kind === "object" && objectRuleNote(view.period),
      ),
    ];
  },
};
