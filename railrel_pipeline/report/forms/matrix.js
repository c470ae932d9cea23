// The 6×4 risk matrix (figure 3.5). A cell, or a level in the legend, opens its objects.

import { Data } from "../web/data.js";
import { fmt, tr, word } from "../web/format.js";
import { groupBy, naturally, sortedBy } from "../web/lists.js";
import { LEVELS, Model, normOf, riskOf } from "../web/model.js";
import { go, state } from "../web/state.js";
import { dataTable, numberColumn, objectColumn, placeColumns, textColumn } from "../web/table.js";
import { choice, el, levelMark, levelTag, note, panel, sideBySide, unavailable } from "../web/widgets.js";

const rowNames = () =>
  tr(
    ["Improbable", "Very rare", "Rare", "Occasional", "Probable", "Frequent"],
    ["Маловероятное", "Крайне редкое", "Редкое", "Случайное", "Вероятное", "Частое"],
  );
const columnNames = () =>
  tr(
    ["Insignificant", "Significant", "Serious", "Critical"],
    ["Незначительный", "Значительный", "Существенный", "Критический"],
  );

/** The boundaries that all these objects share; null if they have several matrices. */
function sharedBoundaries(year, rows) {
  if (!rows.length) return null;
  const point = {};
  for (const column of ["failures12_per_year", "loss_per_failure_h", "risk_step"]) {
    point[column] = normOf(year, rows[0].object, column);
    if (rows.some(({ object }) => normOf(year, object, column) !== point[column])) return null;
  }
  return Data.table("matrix_boundaries").where(point)[0];
}

function range(boundaries, axis, i) {
  if (!boundaries) return null;
  const [low, high] = [boundaries[axis + (i - 1)], boundaries[axis + i]].map((edge) =>
    edge === undefined ? null : fmt.significant(edge),
  );
  return el("div", { class: "range" }, low === null ? `≤ ${high}` : high === null ? `> ${low}` : `> ${low} … ${high}`);
}

function grid(rows, boundaries, chosen) {
  const counts = groupBy(rows, (row) => row.risk.cell);
  const cellOf = ({ cell, level }) => {
    const count = counts.get(cell)?.length ?? 0;
    const attributes = {
      id: `cell-${cell}`,
      class: level,
      "aria-pressed": String(chosen === cell),
      title: word("level", level),
      onclick: () => go({ cell }),
    };
    return el(
      "td",
      {},
      el(
        "button",
        attributes,
        el("small", {}, levelMark(level), " ", cell),
        el("b", { class: !count && "zero" }, fmt.number(count)),
      ),
    );
  };
  const lines = [...groupBy([...Model.cells.values()], (cell) => cell.matrix_row)].reverse();
  return el(
    "table",
    { class: "matrix" },
    el(
      "tr",
      {},
      el("th", { rowspan: 2, class: "axis" }, tr("Failures 1–2 a year", "Отказов 1–2 категории в год")),
      el("th", { colspan: 4, class: "axis" }, tr("Train-hours lost per failure", "Потери поездо-часов на один отказ")),
    ),
    el(
      "tr",
      {},
      columnNames().map((name, i) => el("th", { scope: "col" }, name, range(boundaries, "loss", i))),
    ),
    lines.map(([i, cells]) =>
      el("tr", {}, el("th", { scope: "row" }, rowNames()[i], range(boundaries, "frequency", i)), cells.map(cellOf)),
    ),
  );
}

function legend(rows, chosen) {
  const entry = (level) => {
    const count = rows.filter((row) => row.risk.level === level).length;
    return el(
      "button",
      { id: `level-${level}`, "aria-pressed": String(chosen === level), onclick: () => go({ cell: level }) },
      levelTag(level),
      el("b", {}, fmt.number(count)),
    );
  };
  return el("div", { class: "matrix-legend" }, [...LEVELS].reverse().map(entry));
}

function boundariesNote(boundaries, group) {
  if (boundaries) {
    const [f, loss, step] = [boundaries.failures12_per_year, boundaries.loss_per_failure_h, boundaries.risk_step].map(
      (value) => fmt.significant(value),
    );
    return tr(
      `Boundaries from the norms in force: f′ = ${f}, П′ = ${loss} train-h, K = ${step}. A value on a boundary falls in the milder cell.`,
      `Границы по действующим нормам: f′ = ${f}, П′ = ${loss} поездо-ч, K = ${step}. Значение на границе относится к более мягкой клетке.`,
    );
  }
  return group
    ? tr(
        "The group's objects have different norms in force, so it has no one set of boundaries. See their cards.",
        "У объектов группы разные действующие нормы, поэтому единых границ нет. См. карточки объектов.",
      )
    : tr(
        "Each line group has its own boundaries: choose one to see them.",
        "У каждой группы линий свои границы: выберите группу, чтобы их увидеть.",
      );
}

export default {
  title: () => tr("Risk matrix", "Матрица рисков"),
  render({ period, scope, objects }) {
    const missing = unavailable(period);
    if (missing) return missing;
    const all = objects
      .map((object) => ({
        object,
        risk: riskOf(period, object),
        group: normOf(period.norm_year, object, "line_group"),
      }))
      .filter((row) => row.risk);
    const groups = [...new Set(all.map((row) => row.group))].sort(naturally).map((name) => [name, name]);
    const [group, control] = choice("group", [["", tr("All", "Все")], ...groups], {
      label: tr("Line group", "Группа линий"),
    });
    const rows = group ? all.filter((row) => row.group === group) : all;
    const boundaries = sharedBoundaries(period.norm_year, rows);

    const highest = [...LEVELS].reverse().find((level) => rows.some((row) => row.risk.level === level)) ?? LEVELS[3];
    const chosen = Model.cells.has(state.cell) || LEVELS.includes(state.cell) ? state.cell : highest;
    const members = rows.filter(({ risk }) => risk.cell === chosen || risk.level === chosen);
    const title = LEVELS.includes(chosen)
      ? [tr("Risk:", "Риск:"), levelTag(chosen)]
      : [tr(`Cell ${chosen}:`, `Клетка ${chosen}:`), levelTag(Model.cells.get(chosen).level)];
    return sideBySide(
      panel(
        [tr("Objects in each cell", "Число объектов в клетках"), control],
        grid(rows, boundaries, chosen),
        legend(rows, chosen),
        note(boundariesNote(boundaries, group)),
      ),
      panel(
        title,
        dataTable(
          "cell",
          sortedBy(members, ({ risk }) => risk.frequency * risk.loss_per_failure_h, true),
          [
            objectColumn(),
            placeColumns(scope)[1],
            textColumn(tr("Cell", "Клетка"), (row) => row.risk.cell),
            numberColumn(tr("Failures a year", "Отказов в год"), (row) => row.risk.frequency, 2),
            numberColumn(tr("Train-h per failure", "Поездо-ч на отказ"), (row) => row.risk.loss_per_failure_h, 2),
          ],
          { pageSize: 15, empty: tr("No object stands here.", "Здесь нет объектов.") },
        ),
      ),
    );
  },
};
