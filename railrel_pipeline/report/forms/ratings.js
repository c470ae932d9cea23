// Ratings: objects, units or railways on one indicator, by the share of the norm used or by the actual itself.

import { usedChart } from "../web/chart.js";
import {
  levelColumn,
  numberColumn,
  objectColumn,
  placeColumns,
  scopeColumns,
  textColumn,
  verdictColumns,
} from "../web/columns.js";
import { notJudgedText, objectRuleNote, partlyHeldNote, pooledNote, unavailable } from "../web/explanations.js";
import {
  declared,
  isCount,
  notMeasured,
  riskGap,
  riskOf,
  rollupOf,
  scopeRiskOf,
  severity,
  tally,
  verdictOf,
  yearEndChance,
} from "../web/figures.js";
import { asPercent, fmt, indicatorName, tr } from "../web/format.js";
import { sortedBy } from "../web/lists.js";
import { divisionRiskPeriod, objectsIn, scopesIn, yearSoFar } from "../web/model.js";
import { beyondChance, chanceText, chanceTitle, yearEndTitle } from "../web/significance.js";
import { dataTable } from "../web/table.js";
import { objectsBehind } from "../web/trends.js";
import { choice, clickHint, indicatorChoice, levelOfDetailChoice, link, note, panel, toolbar } from "../web/widgets.js";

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
      changes: { form: "card", object: object.name, broke: null },
    }));
  }
  return scopesIn(scope, kind).map((part) => ({
    scope: part,
    name: fmt.scope(part),
    verdict: rollupOf(period, part, indicator),
    changes: { scope: part.key, rate: "object" },
  }));
}

/** Whether an excess is beyond chance, and for the running year the chance of ending it over the norm. */
function chanceColumns(period, indicator, rows) {
  const beyond = (row) => (row.verdict.met === false ? beyondChance(period, row.object, indicator) : null);
  const atYearEnd = (row) => asPercent(yearEndChance(period, row.object, indicator));
  return [
    rows.some((row) => beyond(row) !== null) && textColumn(chanceTitle(period), (row) => chanceText(beyond(row))),
    rows.some((row) => atYearEnd(row) !== null) && numberColumn(yearEndTitle(), atYearEnd),
  ];
}

function columnsOf(view, kind, indicator, rows) {
  const { period, scope } = view;
  const verdict = (row) => row.verdict;
  const place = numberColumn(tr("Place", "Место"), (row) => row.place);
  const used =
    declared(indicator).higher_is_better &&
    numberColumn(
      tr("Allowed unavailability used, %", "Использовано допустимой неготовности, %"),
      (row) => row.verdict.used,
      1,
    );
  if (kind === "object") {
    const figures = [verdictColumns(indicator, verdict, "object"), used, chanceColumns(period, indicator, rows)];
    return [
      place,
      objectColumn(),
      placeColumns(view),
      figures,
      !riskGap(period) && levelColumn((row) => riskOf(period, row.object)),
    ];
  }
  const [soFar, riskPeriod] = [yearSoFar(period), divisionRiskPeriod(period)];
  const missing = (row) =>
    (row.missing ??=
      soFar.alone && soFar.detailed
        ? tally(soFar, objectsIn(row.scope, soFar), indicator).exceeding
        : row.verdict.exceeding);
  const missingTitle =
    soFar.alone && soFar.detailed
      ? tr("miss the norm, the year so far", "нарушают норму с начала года")
      : tr("of them miss the norm", "из них нарушают норму");
  const opensMissing = (row) => ({
    scope: row.scope.key,
    rate: "object",
    only: "missed",
    span: soFar.detailed ? null : "alone",
  });
  return [
    place,
    scopeColumns(scope, kind),
    verdictColumns(indicator, verdict, "scope", (row) => objectsBehind(period, row.scope, indicator)),
    used,
    numberColumn(tr("Objects", "Объектов"), (row) => row.verdict.objects),
    numberColumn(missingTitle, missing, 0, {
      show: (row) => (missing(row) ? link(fmt.number(missing(row)), opensMissing(row)) : fmt.number(missing(row))),
    }),
    !riskGap(riskPeriod) && {
      ...levelColumn((row) => scopeRiskOf(riskPeriod, row.scope)),
      title: `${tr("Risk", "Риск")}, ${fmt.period(riskPeriod)}`,
    },
  ];
}

function whyEmpty({ period, scope }, indicator, only) {
  const { why } = rollupOf(period, scope, indicator);
  if (notMeasured(why)) return notJudgedText(why);
  if (only === "missed") return tr("None misses this norm.", "Эту норму никто не нарушил.");
  return tr("Nothing to rank: the period has no such failures.", "Ранжировать нечего: за период нет таких отказов.");
}

const kindChoice = (scope) => levelOfDetailChoice("rate", scope, { objectsFirst: true });

export default {
  question: "shortfall",
  title: () => tr("Ratings", "Рейтинги"),
  soFar: (scope) => kindChoice(scope)[0] === "object",
  render(view) {
    const [indicator, indicators] = indicatorChoice(view.period);
    const [kind, kinds] = kindChoice(view.scope);
    const [measure, measures] = choice("measure", [
      ["used", tr("By % of the norm", "По % нормы")],
      ["actual", tr("By actual", "По факту")],
    ]);
    const [order, orders] = choice("order", [
      ["worst", tr("Worst first", "С худших")],
      ["best", tr("Best first", "С лучших")],
    ]);
    const [only, onlyControl] = choice("only", [
      ["all", tr("All", "Все")],
      ["missed", tr("Norm not met", "Нарушители")],
    ]);
    const controls = toolbar(indicators, kinds, measures, orders, onlyControl);
    const missing = unavailable(view.period, {
      judge: measure === "used",
      objects: kind === "object" || kind === "section",
    });
    if (missing) return [controls, missing];

    const byActual = ({ actual }) => (actual !== null && declared(indicator).higher_is_better ? -actual : actual);
    const all = ranked(rowsOf(view, kind, indicator), measure === "used" ? severity : byActual, order === "best");
    const rows = all.filter((row) => only === "all" || row.verdict.met === false);
    const charted = rows.slice(0, 10).filter((row) => row.verdict.used !== null);
    return [
      controls,
      measure === "used" &&
        charted.some((row) => row.verdict.used > 0) &&
        panel(indicatorName(indicator), usedChart(charted, indicator)),
      panel(
        null,
        dataTable("rating", rows, columnsOf(view, kind, indicator, rows), { empty: whyEmpty(view, indicator, only) }),
        kind === "object" ? [partlyHeldNote(view), objectRuleNote(view.period)] : isCount(indicator) && pooledNote(),
        view.period.origin !== "summary" &&
          note(
            clickHint(
              link(
                tr(
                  "All failures of this period, with their files and rows →",
                  "Все отказы за этот период, с файлами и строками →",
                ),
                { form: "failures" },
              ),
            ),
          ),
      ),
    ];
  },
};
