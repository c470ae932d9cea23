// Comparison tables: norm, actual and per cent, for railways and units (the form ЦНОТС-ЦШ) or for objects.

import { fmt, tr } from "../web/format.js";
import { declared, INDICATORS, inService, rollupOf, scopesIn, verdictOf, yearBefore } from "../web/model.js";
import { dataTable, numberColumn, objectColumn, placeColumns, scopeColumn, verdictColumns } from "../web/table.js";
import { choice, levelOfDetailChoice, note, objectRuleNote, panel, toolbar, unavailable } from "../web/widgets.js";

const ofSide = (side) => INDICATORS.filter((indicator) => declared(indicator).side === side);
/** Figure 4.2 puts its indicators in this order; any others follow. */
const FUNCTIONAL = [...new Set(["lambda12", "availability12", "repair12_h", "loss_h", ...ofSide("functional")])];
const STRUCTURAL = ofSide("structural");

function ofScopes(id, period, whole, parts, indicators) {
  const before = yearBefore(period);
  const comparable = before?.complete && period.complete;
  const columns = indicators.map((indicator) => {
    const [norm, actual, percent] = verdictColumns(indicator, (row) => rollupOf(period, row.scope, indicator), "scope");
    if (indicator !== "loss_h" || !comparable) return [norm, actual, percent];
    const earlier = (row) => rollupOf(before, row.scope, indicator).actual;
    return [
      norm,
      numberColumn(fmt.period(before), earlier, 2, { group: norm.group }),
      { ...actual, title: fmt.period(period) },
      percent,
    ];
  });
  const objects = numberColumn(tr("Objects", "Объектов"), (row) => rollupOf(period, row.scope, "loss_h").objects);
  const [railway] = parts[0]?.kind === "unit" ? placeColumns(whole, (row) => row.scope) : [];
  return dataTable(
    id,
    parts.map((scope) => ({ scope })),
    [scopeColumn(), railway, objects, columns],
    { total: { scope: whole } },
  );
}

function scopePanels({ period, scope }, kind) {
  const parts = scope.kind === kind ? [] : scopesIn(scope, kind);
  return [
    panel(
      tr("Form ЦНОТС-ЦШ: functional reliability", "Форма ЦНОТС-ЦШ: функциональная надёжность"),
      ofScopes("functional", period, scope, parts, FUNCTIONAL),
    ),
    panel(
      tr("Structural reliability", "Структурная надёжность"),
      ofScopes("structural", period, scope, parts, STRUCTURAL),
    ),
    note(
      tr(
        "The norms of objects are summed and pro-rated to the period. ✓ norm met, ✗ not met; for Kг12 higher is better.",
        "Нормы объектов просуммированы и приведены к периоду. ✓ — норма выполнена, ✗ — не выполнена; Kг12 чем выше, тем лучше.",
      ),
    ),
  ];
}

function objectPanel({ period, scope, objects }) {
  const [side, sides] = choice("side", [
    ["functional", tr("Functional", "Функциональные")],
    ["structural", tr("Structural", "Структурные")],
  ]);
  const indicators = ofSide(side);
  const rows = objects.filter((object) => inService(period, object)).map((object) => ({ object }));
  const verdict = (indicator) => (row) => (row[indicator] ??= verdictOf(period, row.object, indicator));
  const columns = [
    objectColumn(),
    placeColumns(scope),
    indicators.map((name) => verdictColumns(name, verdict(name), "object")),
  ];
  return panel(
    [tr("Indicators of objects", "Показатели объектов"), sides],
    dataTable("objects", rows, columns),
    objectRuleNote(period),
  );
}

export default {
  title: () => tr("Comparison tables", "Таблицы сравнения"),
  render(view) {
    const [kind, kinds] = levelOfDetailChoice("by", view.scope, { objectsFirst: view.scope.kind === "unit" });
    return [
      toolbar(kinds),
      kind === "object" ? (unavailable(view.period, { judge: false }) ?? objectPanel(view)) : scopePanels(view, kind),
    ];
  },
};
