// A table that sorts, searches and shows its rows a page at a time.
//
// A column is { title, value(row), show(row)?, group?, numeric?, wrap? }: `value` sorts and is searched, `show` gives
// the text or element of the cell, and neighbours of one `group` share an upper heading.

import { EMPTY, fmt, indicatorName, measureOf, searchKey, symbolOf, tr } from "./format.js";
import { present, sortedBy } from "./lists.js";
import { declared, LEVELS, partsOf } from "./model.js";
import { el, levelTag, link, nothing, objectLink, verdictTag } from "./widgets.js";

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

/** The railway, where there are several to tell apart, and the unit. */
export function placeColumns(scope, place = (row) => row.object) {
  return [
    partsOf(scope)[0]?.kind === "railway" && textColumn(tr("Railway", "Дорога"), (row) => place(row).railway),
    scope.kind !== "unit" && textColumn(tr("Unit", "Дистанция"), (row) => place(row).unit),
  ];
}

export function scopeColumn(scope = (row) => row.scope) {
  const value = (row) => fmt.scope(scope(row));
  return { title: tr("Division", "Подразделение"), value, show: (row) => link(value(row), { scope: scope(row).key }) };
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

/** Norm, actual and per cent (4.1). `of` is "object" or "scope". */
export function verdictColumns(indicator, verdict, of) {
  const availability = declared(indicator).higher_is_better;
  const measure = availability ? "" : `, ${measureOf(indicator, of)}`;
  const group = `${indicatorName(indicator)} ${symbolOf(indicator)}${measure}`;
  const format = of === "object" ? fmt.ofObject : fmt.ofScope;
  const figure = (title, field) =>
    numberColumn(title, (row) => verdict(row)[field], 0, {
      group,
      show: (row) => format(indicator, verdict(row)[field]),
    });
  const percent = (row) => verdictTag(verdict(row).met, fmt.ofNorm(indicator, verdict(row).percent));
  return [
    figure(tr("norm", "норма"), "norm"),
    figure(tr("actual", "факт"), "actual"),
    numberColumn("%", (row) => verdict(row).percent ?? (verdict(row).met === false ? Infinity : null), 0, {
      group,
      show: percent,
    }),
  ];
}

/** Each table's order and search, which outlast a change of period or language. */
const tableChoices = {};

/** `total` is a row that stays on top; `empty` is said in place of a table with no rows. */
export function dataTable(id, rows, allColumns, { pageSize = 30, total, empty, search = rows.length > 25 } = {}) {
  if (!rows.length && !total) return nothing(empty ?? tr("Nothing to show.", "Нет данных."));
  const columns = present(allColumns);
  const chosen = (tableChoices[`${id}/${columns.length}`] ??= { column: null, descending: false, query: "" });
  const [head, body, foot] = [el("thead"), el("tbody"), el("div", { class: "table-foot" })];
  const searched = columns.filter((column) => !column.numeric && !column.worstFirst);
  let [shown, keys] = [pageSize, null];

  const classesOf = (column, i) =>
    present([
      column.numeric && "number",
      column.wrap && "wrap",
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
    const query = search ? searchKey(chosen.query) : "";
    if (!query) return rows;
    keys ??= rows.map((row) => searchKey(searched.map((column) => column.value(row) ?? "").join("|")));
    return rows.filter((_, i) => keys[i].includes(query));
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
        found.length < rows.length && tr(` that match “${chosen.query}”`, ` по запросу «${chosen.query}»`),
        shown < found.length && more,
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
    { class: "data-table", "data-table": id },
    search && el("input", { type: "search", placeholder: label, "aria-label": label, value: chosen.query, oninput }),
    el("div", { class: "scroll" }, el("table", {}, head, body)),
    foot,
  );
}
