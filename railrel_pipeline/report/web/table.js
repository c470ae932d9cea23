// A table that sorts, searches, shows its rows a page at a time, and is saved for Excel.
//
// A column is { title, value(row), show(row)?, saved(row)?, group?, numeric?, wrap?, flows? }. `value` sorts and is searched,
// and `show` gives the text or element of the cell. Excel gets `saved`, or else a numeric column's value, or else the
// text shown. Neighbours of one `group` share an upper heading. A column may be `only` for "screen" or "excel".

import { stampText, standingText } from "./badges.js";
import { saveWorkbook } from "./excel.js";
import { declared, isCount, LEVELS, notMeasured } from "./figures.js";
import { EMPTY, fmt, indicatorName, measureOf, scaled, symbolOf, tr } from "./format.js";
import { present, sortedBy } from "./lists.js";
import { holdersOf, kindsWithin } from "./model.js";
import { matchingExactly, matchingNames, searchKey } from "./search.js";
import { el, levelTag, link, nothing, notJudged, objectLink, percentTag } from "./widgets.js";

export const textColumn = (title, value, more = {}) => ({ title, value, ...more });

export function numberColumn(title, value, digits = 0, more = {}) {
  return { title, value, numeric: true, show: (row) => fmt.number(value(row), digits), ...more };
}

export function objectColumn(object = (row) => row.object) {
  return {
    title: tr("Object", "Объект"),
    value: (row) => object(row).name,
    show: (row) => objectLink(object(row)),
    name: true,
  };
}

export function momentColumn(title, value) {
  return {
    title,
    value,
    worstFirst: true,
    show: (row) => fmt.moment(value(row)),
    saved: (row) => new Date(value(row)),
  };
}

export const placeTitle = (kind) =>
  ({ railway: tr("Railway", "Дорога"), unit: tr("Unit", "Дистанция"), section: tr("Section", "Участок") })[kind];

/** Who held an object in the period, such as "ШЧ-6 → ШЧ-4"; null if nobody is named. */
export function holdersText(object, period, kind) {
  const names = holdersOf(object, period)
    .map((place) => place[kind])
    .filter((name, i, all) => !i || name !== all[i - 1]);
  return names.some(Boolean) ? names.map((name) => name ?? EMPTY).join(" → ") : null;
}

/** Where the rows' objects belong within the view's scope: railway and unit, or the section within a unit. */
export function placeColumns({ scope, period }) {
  const kinds = kindsWithin(scope).filter((kind) => kind !== "section" || scope.kind === "unit");
  return kinds.map((kind) => textColumn(placeTitle(kind), (row) => holdersText(row.object, period, kind)));
}

/** The rows' scopes of one kind, with what tells them apart within `whole`. A name opens the objects of its scope. */
export function scopeColumns(whole, kind) {
  const value = (row) => fmt.scope(row.scope);
  const show = (row) => link(value(row), { scope: row.scope.key, by: "object", rate: "object", placed: null });
  const above = kindsWithin(whole).slice(0, Math.max(kindsWithin(whole).indexOf(kind), 0));
  return [
    textColumn(tr("Division", "Подраз\u00adделение"), value, { show, flows: true }),
    above.map((name) => textColumn(placeTitle(name), (row) => row.scope[name])),
  ];
}

export function levelColumn(risk) {
  const value = (row) => (risk(row) ? LEVELS.indexOf(risk(row).level) : null);
  return {
    title: tr("Risk", "Риск"),
    value,
    worstFirst: true,
    show: (row) => (risk(row) ? levelTag(risk(row).level) : EMPTY),
  };
}

function percentColumn(title, indicator, verdict, more = {}) {
  const value = (row) => verdict(row).percent ?? (verdict(row).met === false ? Infinity : null);
  const saved = (row) => (notMeasured(verdict(row).why) ? notJudged() : verdict(row).percent);
  return numberColumn(title, value, 0, { show: (row) => percentTag(indicator, verdict(row)), saved, verdict, ...more });
}

/**
 * Norm, actual and per cent (4.1). `of` is "object" or "scope"; a scope's rate also has its pooled norm. `opens(row)`
 * gives the choices that a click on the actual applies.
 */
export function verdictColumns(indicator, verdict, of, opens) {
  const measure = declared(indicator).measure.name === "share" ? "" : `, ${measureOf(indicator, of)}`;
  const group = `${indicatorName(indicator)} ${symbolOf(indicator)}${measure}`;
  const format = of === "object" ? fmt.ofObject : fmt.ofScope;
  const figure = (title, value, opened) =>
    numberColumn(title, value, 0, {
      group,
      show: (row) =>
        opened && value(row) !== null
          ? link(format(indicator, value(row)), opened(row))
          : format(indicator, value(row)),
      saved: (row) => (of === "object" ? value(row) : scaled(indicator, value(row))),
    });
  const pooled = of === "scope" && isCount(indicator);
  return [
    figure(pooled ? tr("summed norm", "сумм. норма") : tr("norm", "норма"), (row) => verdict(row).norm),
    figure(tr("actual", "факт"), (row) => verdict(row).actual, opens),
    percentColumn("%", indicator, verdict, { group }),
    pooled && [
      figure(tr("pooled norm", "объед. норма"), (row) => verdict(row).pooled.norm),
      percentColumn(tr("% of it", "% от неё"), indicator, (row) => verdict(row).pooled, { group }),
    ],
  ];
}

/** All these rows, under the form's heading and the build's stamp. A verdict gets a column beside its per cent. */
function saveTable(node, rows, columns, remark) {
  const titleOf = ({ group, title }) => present([group, title]).join(": ");
  const cellOf = (column, row) => {
    if (column.saved) return column.saved(row);
    if (column.numeric || !column.show) return column.value(row);
    return present([column.show(row)])
      .map((part) => part.textContent ?? part)
      .join(" ")
      .trim();
  };
  const metText = ({ met }) => (met === null ? null : met ? tr("yes", "да") : tr("no", "нет"));
  const headings = columns.flatMap((column) => [
    titleOf(column),
    ...(column.verdict ? [tr("norm met", "норма выполнена")] : []),
  ]);
  const cells = rows.map((row) =>
    columns.flatMap((column) => [cellOf(column, row), ...(column.verdict ? [metText(column.verdict(row))] : [])]),
  );
  const title = node.closest(".panel")?.querySelector("h2")?.firstChild.textContent;
  const about = document.querySelector(".heading h1").textContent;
  saveWorkbook(
    present([about, title]).join(" · "),
    [present([title, standingText(), remark]).join(" · "), stampText()],
    headings,
    cells,
  );
}

/** Each table's order and search, which outlast a change of period or language. */
const tableChoices = {};
/** In a longer table, looking for a slip would hold up the typing. */
const MOST_ROWS_TO_FORGIVE = 12_000;

/** `total` is a row that stays on top; `empty` is said in place of a table with no rows. */
export function dataTable(id, rows, allColumns, { pageSize = 30, total, empty, search = rows.length > 25 } = {}) {
  if (!rows.length && !total) return nothing(empty ?? tr("Nothing to show.", "Нет данных."));
  const [columns, savedColumns] = ["excel", "screen"].map((other) =>
    present(allColumns).filter(({ only }) => only !== other),
  );
  const chosen = (tableChoices[`${id}/${columns.length}`] ??= { column: null, descending: false, query: "" });
  const [head, body, foot] = [el("thead"), el("tbody"), el("div", { class: "table-foot" })];
  const searched = savedColumns.filter((column) => !column.numeric && !column.worstFirst);
  let [shown, keys] = [pageSize, null];

  const classesOf = (column, i) =>
    present([
      column.numeric && "number",
      column.wrap && "wrap",
      column.flows && "flows",
      column.name && "name",
      i > 0 && column.group !== columns[i - 1].group && "divide",
    ]).join(" ");
  const rowOf = (row) =>
    el(
      "tr",
      { class: row === total && "total" },
      columns.map((column, i) =>
        el("td", { class: classesOf(column, i) }, column.show ? column.show(row) : (column.value(row) ?? EMPTY)),
      ),
    );

  function sortBy(i) {
    chosen.descending = chosen.column === i ? !chosen.descending : Boolean(columns[i].numeric || columns[i].worstFirst);
    chosen.column = i;
    draw();
    head.querySelector("[aria-sort] span").focus();
  }

  function heading(column, i, rowspan) {
    const onkeydown = ({ key }) => key === "Enter" && sortBy(i);
    // No real button: a browser leaves those out when it repeats the headings on paper.
    const order = chosen.column === i && (chosen.descending ? "descending" : "ascending");
    return el(
      "th",
      { class: classesOf(column, i), rowspan, "aria-sort": order },
      el("span", { role: "button", tabindex: 0, onclick: () => sortBy(i), onkeydown }, column.title),
    );
  }

  function headings() {
    if (!columns.some((column) => column.group))
      return [
        el(
          "tr",
          {},
          columns.map((column, i) => heading(column, i)),
        ),
      ];
    const upper = columns.map((column, i) => {
      if (!column.group) return heading(column, i, 2);
      const colspan = columns.filter((other) => other.group === column.group).length;
      return column.group !== columns[i - 1]?.group && el("th", { class: "group divide", colspan }, column.group);
    });
    return [
      el("tr", {}, upper),
      el(
        "tr",
        {},
        columns.map((column, i) => column.group && heading(column, i)),
      ),
    ];
  }

  function matching() {
    if (!search || !searchKey(chosen.query)) return rows;
    keys ??= new Map(rows.map((row) => [row, searchKey(searched.map((column) => column.value(row) ?? "").join("|"))]));
    const exact = matchingExactly(rows, (row) => keys.get(row), chosen.query);
    return exact.length || rows.length > MOST_ROWS_TO_FORGIVE
      ? exact
      : matchingNames(rows, (row) => keys.get(row), chosen.query);
  }

  function draw() {
    const found =
      chosen.column === null ? matching() : sortedBy(matching(), columns[chosen.column].value, chosen.descending);
    head.replaceChildren(...headings());
    body.replaceChildren(...present([total, found.slice(0, shown)]).map(rowOf));
    const [some, all] = [Math.min(shown, found.length), found.length].map((count) => fmt.number(count));
    const more = el(
      "button",
      {
        onclick: () => {
          shown = Math.max(shown * 4, 100);
          draw();
        },
      },
      tr("Show more", "Показать ещё"),
    );
    foot.replaceChildren(
      ...present([
        (shown < found.length || found.length < rows.length) &&
          tr(`Rows shown: ${some} of ${all}`, `Показано строк: ${some} из ${all}`),
        found.length < rows.length && tr(` for “${chosen.query}”`, ` по запросу «${chosen.query}»`),
        shown < found.length && more,
        el(
          "button",
          {
            class: "save",
            title: tr("Save all rows for Excel", "Сохранить все строки для Excel"),
            onclick: () =>
              saveTable(
                foot,
                present([total, found]),
                savedColumns,
                found.length < rows.length &&
                  tr(`Only rows for “${chosen.query}”`, `Только строки по запросу «${chosen.query}»`),
              ),
          },
          "⤓ Excel",
        ),
      ]),
    );
  }

  draw();
  const label = tr("Search the table", "Поиск в таблице");
  const oninput = (event) => {
    chosen.query = event.target.value;
    draw();
  };
  return el(
    "div",
    { class: columns.length > 10 ? "data-table dense" : "data-table", "data-table": id },
    search && el("input", { type: "search", placeholder: label, "aria-label": label, value: chosen.query, oninput }),
    el("div", { class: "scroll" }, el("table", {}, head, body)),
    foot,
  );
}
