// A table that sorts, searches, shows its rows a page at a time, and is saved for Excel.
//
// A column is { title, value(row), show(row)?, saved(row)?, group?, numeric?, wrap?, flows? }. `value` sorts and is searched,
// and `show` gives the text or element of the cell. Excel gets `saved`, or else a numeric column's value, or else the
// text shown. Neighbours of one `group` share an upper heading. A column may be `only` for "screen" or "excel".
// A `minor` column is left out on a phone, where it would push the figures off the screen.

import { EMPTY, fmt, tr } from "./format.js";
import { present, sortedBy } from "./lists.js";
import { fullTitle, saveTable } from "./saved_table.js";
import { matchingExactly, matchingNames, searchKey } from "./search.js";
import { el, nothing } from "./widgets.js";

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
      column.minor && "minor",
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

  function filters(found) {
    const [some, all] = [found.length, rows.length].map((count) => fmt.number(count));
    const sorted = chosen.column !== null && `${fullTitle(columns[chosen.column])} ${chosen.descending ? "↓" : "↑"}`;
    return [
      found.length < rows.length &&
        tr(
          `Only rows for “${chosen.query}”: ${some} of ${all}`,
          `Только строки по запросу «${chosen.query}»: ${some} из ${all}`,
        ),
      sorted && tr(`Sorted by: ${sorted}`, `Сортировка: ${sorted}`),
    ];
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
            onclick: () => saveTable(foot, present([total, found]), savedColumns, filters(found)),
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
