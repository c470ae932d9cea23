// The 6×4 risk matrix (figure 3.5). A cell, or a level in the legend, opens its objects.

import { numberColumn, objectColumn, placeColumns, scopeColumns, textColumn } from "../web/columns.js";
import { colouringNote, riskNotJudged, unavailable, yearNotHeld } from "../web/explanations.js";
import { boundariesOf, CELLS, LEVELS, levelOf, normOf, riskGap, riskOf, scopeRiskOf } from "../web/figures.js";
import { fmt, tr, word } from "../web/format.js";
import { groupBy, naturally, sortedBy } from "../web/lists.js";
import { divisionRiskPeriod, scopesIn } from "../web/model.js";
import { go, state } from "../web/state.js";
import { dataTable } from "../web/table.js";
import {
  choice,
  el,
  levelMark,
  levelOfDetailChoice,
  levelTag,
  link,
  note,
  panel,
  reveal,
  sideBySide,
  toolbar,
  warning,
} from "../web/widgets.js";

const rowNames = () =>
  tr(
    ["Improbable", "Very rare", "Rare", "Occasional", "Probable", "Frequent"],
    ["Мало\u00adвероятное", "Крайне редкое", "Редкое", "Случайное", "Вероятное", "Частое"],
  );
const columnNames = () =>
  tr(
    ["Insig\u00adnificant", "Significant", "Serious", "Critical"],
    ["Незначи\u00adтельный", "Значи\u00adтельный", "Сущест\u00adвенный", "Крити\u00adческий"],
  );

/** On a narrow screen the list is under the matrix, out of sight. */
const opened = (cell) => (innerWidth < 1200 ? reveal : go)({ cell });

/** The boundaries that all these objects share; null if they have several matrices. */
function sharedBoundaries(year, rows) {
  if (!rows.length) return null;
  const [first, ...others] = rows.map(({ object }) => boundariesOf(year, object));
  const columns = ["failures12_per_year", "loss_per_failure_h", "risk_step"];
  return others.every((other) => columns.every((column) => other[column] === first[column])) ? first : null;
}

function range(boundaries, axis, i) {
  if (!boundaries) return null;
  const [low, high] = [boundaries[axis + (i - 1)], boundaries[axis + i]].map((edge) =>
    edge === undefined ? null : fmt.significant(edge),
  );
  return el("div", { class: "range" }, low === null ? `≤ ${high}` : high === null ? `> ${low}` : `> ${low} … ${high}`);
}

/** The cells with the levels by which these rows were judged, which an approval may have kept from an earlier day. */
function cellsFor(year, rows) {
  const status = rows.length > 0 && rows[0].object && normOf(year, rows[0].object, "norm_status");
  const levelIn = ({ cell, level }) =>
    rows.find(({ risk }) => risk.cell === cell)?.risk.level ??
    levelOf(year, status, cell) ??
    levelOf(year, "approved", cell) ??
    level;
  return CELLS.map((cell) => ({ ...cell, level: levelIn(cell) }));
}

function grid(cells, rows, boundaries, chosen) {
  const counts = groupBy(rows, (row) => row.risk.cell);
  const cellOf = ({ cell, level }) => {
    const count = counts.get(cell)?.length ?? 0;
    const attributes = {
      id: `cell-${cell}`,
      class: level,
      "aria-pressed": String(chosen === cell),
      title: word("level", level),
      onclick: () => opened(cell),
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
  const lines = [...groupBy(cells, (cell) => cell.matrix_row)].reverse();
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
    lines.map(([i, line]) =>
      el("tr", {}, el("th", { scope: "row" }, rowNames()[i], range(boundaries, "frequency", i)), line.map(cellOf)),
    ),
  );
}

function legend(rows, chosen) {
  const entry = (level) => {
    const count = rows.filter((row) => row.risk.level === level).length;
    return el(
      "button",
      { id: `level-${level}`, "aria-pressed": String(chosen === level), onclick: () => opened(level) },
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

const riskColumns = () => [
  textColumn(tr("Cell", "Клетка"), (row) => row.risk.cell, {
    show: ({ risk }) => [levelMark(risk.level), " ", risk.cell],
    saved: ({ risk }) => `${risk.cell}, ${word("level", risk.level)}`,
  }),
  numberColumn(tr("Failures a year", "Отказов в год"), (row) => row.risk.frequency, 2),
  numberColumn(tr("Train-h per failure", "Поездо-ч на отказ"), (row) => row.risk.loss_per_failure_h, 2),
];

function objectMatrix(view) {
  const { period, objects } = view;
  const all = objects
    .map((object) => ({ object, risk: riskOf(period, object), group: normOf(period.norm_year, object, "line_group") }))
    .filter((row) => row.risk);
  const groups = [...new Set(all.map((row) => row.group))].sort(naturally).map((name) => [name, name]);
  const [group, control] = choice("group", [["", tr("All", "Все")], ...groups], {
    label: tr("Line group", "Группа линий"),
  });
  const rows = group ? all.filter((row) => row.group === group) : all;
  const boundaries = sharedBoundaries(period.norm_year, rows);
  return {
    rows,
    boundaries,
    title: [tr("Objects in each cell", "Число объектов в клетках"), control],
    notes: [note(boundariesNote(boundaries, group)), colouringNote(view)],
    columns: [objectColumn(), placeColumns(view).slice(-1), riskColumns()],
  };
}

function scopeMatrix({ period, scope }, kind) {
  const placed = divisionRiskPeriod(period);
  const allowed = tr("Allowed", "Допустимо");
  return {
    rows: scopesIn(scope, kind)
      .map((part) => ({ scope: part, risk: scopeRiskOf(placed, part) }))
      .filter((row) => row.risk),
    title: `${tr("Divisions in each cell", "Число подразделений в клетках")}, ${fmt.period(placed)}`,
    notes: note(
      tr(
        "A division stands by all its failures 1–2 a year and their mean loss. Its matrix is built around its own allowed point: the sum of its objects' f′, and the sum of their По divided by that.",
        "Место подразделения задают все его отказы 1–2 категории за год и средние потери на отказ. Его матрица строится вокруг собственной допустимой точки: суммы f′ его объектов и суммы их По, делённой на эту сумму.",
      ),
    ),
    columns: [
      scopeColumns(scope, kind),
      riskColumns(),
      numberColumn(tr("failures", "отказов"), (row) => row.risk.allowed_frequency, 0, { group: allowed }),
      numberColumn(tr("train-h", "поездо\u2011ч"), (row) => row.risk.allowed_loss_per_failure_h, 2, { group: allowed }),
    ],
  };
}

function failuresInstead(kind) {
  const rated = { form: "ratings", indicator: "lambda12", rate: kind, measure: null, order: null, only: null };
  return el(
    "p",
    { class: "screen-only" },
    link(tr("Rate them by failures 1–2 instead →", "Открыть рейтинг по отказам 1–2 категории →"), rated),
  );
}

const kindChoice = (scope) => levelOfDetailChoice("placed", scope, { objectsFirst: true });

export default {
  question: "shortfall",
  title: () => tr("Risk matrix", "Матрица рисков"),
  soFar: (scope) => kindChoice(scope)[0] === "object",
  covers: ({ period, scope }) => (kindChoice(scope)[0] === "object" ? period : divisionRiskPeriod(period)),
  render(view) {
    const [kind, kinds] = kindChoice(view.scope);
    const byYear = kind !== "object" && divisionRiskPeriod(view.period) !== view.period;
    const missing =
      (byYear && yearNotHeld(view.period)) ||
      (unavailable(view.period, { objects: kind === "object" || kind === "section" }) ?? riskNotJudged(view));
    if (missing) return [toolbar(kinds), missing, riskGap(view.period) === "no_delays" && failuresInstead(kind)];
    const { rows, boundaries, title, notes, columns } =
      kind === "object" ? objectMatrix(view) : scopeMatrix(view, kind);
    const cells = cellsFor(view.period.norm_year, rows);
    const highest = LEVELS.findLast((level) => rows.some((row) => row.risk.level === level)) ?? LEVELS.at(-1);
    const cell = cells.find((one) => one.cell === state.cell);
    // Divisions are few, so all are listed until a cell or a level is chosen.
    const chosen = cell || LEVELS.includes(state.cell) ? state.cell : kind === "object" && highest;
    const members = rows.filter(({ risk }) => !chosen || risk.cell === chosen || risk.level === chosen);
    const costliestFirst = sortedBy(members, ({ risk }) => risk.frequency * risk.loss_per_failure_h, true);
    const list = panel(
      cell
        ? [tr(`Cell ${chosen}:`, `Клетка ${chosen}:`), levelTag(cell.level)]
        : chosen && [tr("Risk:", "Риск:"), levelTag(chosen)],
      dataTable("cell", costliestFirst, columns, { pageSize: 15, empty: tr("None stands here.", "Здесь никого нет.") }),
    );
    return [
      toolbar(kinds),
      byYear &&
        warning(
          tr(
            "Divisions are placed by the whole year, as one month against a year's allowance would always look mild.",
            "Подразделения размещены по всему году: один месяц на фоне годовой нормы всегда выглядел бы благополучно.",
          ),
        ),
      sideBySide(
        panel(title, grid(cells, rows, boundaries, chosen), legend(rows, chosen), notes),
        el("div", { class: "revealed" }, list),
      ),
    ];
  },
};
