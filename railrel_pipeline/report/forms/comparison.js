// Comparison tables: norm, actual and per cent, for railways, units and sections (the form ЦНОТС-ЦШ) or for objects.

import { numberColumn, objectColumn, placeColumns, scopeColumns, verdictColumns } from "../web/columns.js";
import { notJudgedWarning, objectRuleNote, partlyHeldNote, pooledNote, unavailable } from "../web/explanations.js";
import { declared, INDICATORS, inService, notMeasured, rollupOf, verdictOf } from "../web/figures.js";
import { fmt, indicatorLabel, tr } from "../web/format.js";
import { sum } from "../web/lists.js";
import { alone, objectsIn, scopesIn, yearBefore, yearOf } from "../web/model.js";
import { dataTable } from "../web/table.js";
import { objectsBehind } from "../web/trends.js";
import { choice, levelOfDetailChoice, link, note, panel, toolbar } from "../web/widgets.js";

const ofSide = (side) => INDICATORS.filter((indicator) => declared(indicator).side === side);
/** Figure 4.2 puts its indicators in this order; any others follow. */
const FUNCTIONAL = [...new Set(["lambda12", "availability12", "repair12_h", "loss_h", ...ofSide("functional")])];

function ofScopes(id, period, whole, kind, indicators) {
  const before = yearBefore(period);
  const comparable = before?.complete && period.complete;
  const columns = indicators.map((indicator) => {
    const opens = (row) => objectsBehind(period, row.scope, indicator);
    const [norm, actual, ...percents] = verdictColumns(
      indicator,
      (row) => rollupOf(period, row.scope, indicator),
      "scope",
      opens,
    );
    if (indicator !== "loss_h" || !comparable) return [norm, actual, percents];
    const earlier = (row) => rollupOf(before, row.scope, indicator).actual;
    return [
      norm,
      numberColumn(yearOf(before).period, earlier, 2, { group: norm.group }),
      { ...actual, title: yearOf(period).period },
      percents,
    ];
  });
  const objects = (row) => rollupOf(period, row.scope, INDICATORS[0]).objects;
  return dataTable(
    id,
    partRows(whole, kind).filter(objects),
    [scopeColumns(whole, kind), numberColumn(tr("Objects", "Объек\u00adтов"), objects), columns],
    { total: { scope: whole } },
  );
}

const partRows = (whole, kind) => (whole.kind === kind ? [] : scopesIn(whole, kind)).map((scope) => ({ scope }));

/** A division has no year so far of its own, so this counts its objects that are over. */
function soFarPanel({ period, scope, objects }, kind) {
  const over = (object) => INDICATORS.filter((name) => verdictOf(period, object, name).met === false);
  const missed = new Map(objects.map((object) => [object, over(object)]));
  const counted = (row) => ({ ...row, own: objectsIn(row.scope, period) });
  const columns = INDICATORS.map((indicator) => {
    const unmeasured = (row) => notMeasured(rollupOf(period, row.scope, indicator).why);
    const count = (row) =>
      sum(row.own, (object) => missed.get(object).includes(indicator)) || (unmeasured(row) ? null : 0);
    const opens = (row) => ({
      form: "ratings",
      scope: row.scope.key,
      indicator,
      rate: "object",
      measure: null,
      only: "missed",
    });
    const show = (row) => (count(row) ? link(fmt.number(count(row)), opens(row)) : fmt.number(count(row)));
    return numberColumn(indicatorLabel(indicator), count, 0, { show });
  });
  const rows = partRows(scope, kind)
    .map(counted)
    .filter((row) => row.own.length);
  const held = numberColumn(tr("Objects", "Объектов"), (row) => row.own.length);
  return dataTable("so-far", rows, [scopeColumns(scope, kind), held, columns], { total: counted({ scope }) });
}

function scopePanels(view, kind) {
  const [period, { scope }] = [alone(view.period), view];
  const named = (title) => (view.period.alone ? `${title} · ${fmt.period(period)}` : title);
  return [
    view.period.alone &&
      panel(
        tr("Objects that miss the norm, the year so far", "Объекты, не выполняющие норму с начала года"),
        unavailable(view.period) ?? soFarPanel(view, kind),
      ),
    notJudgedWarning((indicator) => rollupOf(period, scope, indicator).why),
    panel(
      named(tr("Form ЦНОТС-ЦШ: functional reliability", "Форма ЦНОТС-ЦШ: функциональная надёжность")),
      ofScopes("functional", period, scope, kind, FUNCTIONAL),
    ),
    panel(
      named(tr("Structural reliability", "Структурная надёжность")),
      ofScopes("structural", period, scope, kind, ofSide("structural")),
    ),
    note(
      tr(
        "The norms of objects are summed and pro-rated to the period. ✓ norm met, ✗ not met; for availability higher is better.",
        "Нормы объектов просуммированы и приведены к периоду. ✓ — норма выполнена, ✗ — не выполнена; готовность чем выше, тем лучше.",
      ),
    ),
    pooledNote(),
  ];
}

function objectPanel(view) {
  const { period, objects } = view;
  const [side, sides] = choice("side", [
    ["functional", tr("Functional", "Функциональные")],
    ["structural", tr("Structural", "Структурные")],
  ]);
  const rows = objects.filter((object) => inService(period, object)).map((object) => ({ object }));
  const verdict = (indicator) => (row) => (row[indicator] ??= verdictOf(period, row.object, indicator));
  const columns = [
    objectColumn(),
    placeColumns(view),
    ofSide(side).map((name) => verdictColumns(name, verdict(name), "object")),
  ];
  return panel(
    [tr("Indicators of objects", "Показатели объектов"), sides],
    notJudgedWarning((indicator) => rollupOf(period, view.scope, indicator).why),
    dataTable("objects", rows, columns),
    partlyHeldNote(view),
    objectRuleNote(period),
  );
}

const kindChoice = (scope) => levelOfDetailChoice("by", scope, { objectsFirst: scope.path.includes("unit") });

export default {
  question: "shortfall",
  title: () => tr("Comparison tables", "Таблицы сравнения"),
  render(view) {
    const [kind, kinds] = kindChoice(view.scope);
    const ofObjects = () => unavailable(view.period, { judge: false }) ?? objectPanel(view);
    const noSections = kind === "section" && unavailable(view.period, { judge: false });
    return [toolbar(kinds), noSections || (kind === "object" ? ofObjects() : scopePanels(view, kind))];
  },
};
