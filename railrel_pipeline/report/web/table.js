// A table that sorts, searches, shows its rows a page at a time, and is saved for Excel.
//
// A column is { title, value(row), show(row)?, saved(row)?, group?, numeric?, wrap?, flows? }. `value` sorts,
// and `show` gives the text or element of the cell. The search reads `sought(row)`, or else the words. Excel gets `saved`, or else a numeric column's value, or else the
// text shown. Neighbours of one `group` share an upper heading. A column may be `only` for "screen" or "excel".
// A `minor` column is left out on a phone, where it would push the figures off the screen.

import { EMPTY, fmt, tr } from "./format.js";
import { present, sortedBy } from "./lists.js";
import { fullTitle, saveTable, shownText } from "./saved_table.js";
import { matchingExactly, searchKey } from "./search.js";
import { state } from "./state.js";
import { el, nothing } from "./widgets.js";

/** On paper a table is whole up to so many rows. One that opens on under ten is a short list of the first. */
const mostPrinted = (pageSize) => (pageSize < 10 ? 30 : 500);
let printing = false;

function setPrinting(now) {
  printing = now;
  for (const table of document.querySelectorAll(".data-table")) table.dispatchEvent(new Event("redraw"));
}
addEventListener("beforeprint", () => setPrinting(true));
addEventListener("afterprint", () => setPrinting(false));

const tableChoices = {};

/** A table's order and search. They outlast a change of period or language, and a visit to another form, and no other choice. */
function choicesOf(id, columns) {
  const { form, period, span, year, lang, ...others } = state;
  const madeUnder = JSON.stringify([columns.length, Object.entries(others).sort()]);
  const key = `${form}/${id}`;
  if (tableChoices[key]?.madeUnder !== madeUnder)
    tableChoices[key] = { madeUnder, column: null, descending: false, query: "" };
  return tableChoices[key];
}

function soughtText(column, row) {
  if (column.sought) return column.sought(row);
  return column.worstFirst && column.show ? shownText(column, row) : (column.value(row) ?? "");
}

/** `total` is a row that stays on top; `empty` is said in place of a table with no rows. */
export function dataTable(id, rows, allColumns, { pageSize = 30, total, empty, search = rows.length > 25 } = {}) {
  if (!rows.length && !total) return nothing(empty ?? tr("Nothing to show.", "Нет данных."));
  const [columns, savedColumns] = ["excel", "screen"].map((other) =>
    present(allColumns).filter(({ only }) => only !== other),
  );
  const chosen = choicesOf(id, columns);
  const [head, body, foot] = [el("thead"), el("tbody"), el("div", { class: "table-foot" })];
  const searched = savedColumns.filter((column) => !column.numeric);
  let [asked, keys] = [pageSize, null];
  // The column that names a row stays in sight while a wide table scrolls on a phone.
  const pinned = columns.slice(0, 2).find((column) => column.name) ?? columns.find((column) => !column.numeric);

  const classesOf = (column, i) =>
    present([
      column.numeric && "number",
      column.wrap && "wrap",
      column.flows && "flows",
      column.name && "name",
      column.minor && "minor",
      column === pinned && "pinned",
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
    keys ??= new Map(rows.map((row) => [row, searchKey(searched.map((column) => soughtText(column, row)).join("|"))]));
    return matchingExactly(rows, (row) => keys.get(row), chosen.query);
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
    const shown = printing && found.length <= mostPrinted(pageSize) ? found.length : asked;
    head.replaceChildren(...headings());
    body.replaceChildren(...present([total, found.slice(0, shown)]).map(rowOf));
    const [some, all] = [Math.min(shown, found.length), found.length].map((count) => fmt.number(count));
    const more = el(
      "button",
      {
        onclick: () => {
          asked = Math.max(asked * 4, 100);
          draw();
        },
      },
      tr("Show more", "Показать ещё"),
    );
    foot.replaceChildren(
      ...present([
        shown < found.length && tr(`Rows shown: ${some} of ${all}`, `Показано строк: ${some} из ${all}`),
        found.length < rows.length && el("span", {}, filters(found)[0]),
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
    { class: columns.length > 10 ? "data-table dense" : "data-table", "data-table": id, onredraw: draw },
    search && el("input", { type: "search", placeholder: label, "aria-label": label, value: chosen.query, oninput }),
    el("div", { class: "scroll" }, el("table", {}, head, body)),
    foot,
  );
}
