// A table's rows as the cells of a workbook. table.js says what a column is.

import { captionOf, download } from "./caption.js";
import { workbook } from "./excel.js";
import { language, tr } from "./format.js";
import { present } from "./lists.js";

export const fullTitle = ({ group, title }) => present([group, title]).join(": ");

export const shownText = (column, row) =>
  present([column.show(row)])
    .map((part) => part.textContent ?? part)
    .join(" ")
    .trim();

const FIGURE = { en: /\d+((?:,\d{3})*)(?:\.(\d+))?(·10)?/, ru: /\d+((?:\s\d{3})*)(?:,(\d+))?(·10)?/ };

/** Excel's format for a number that the page shows as this text; null where it shows no figure. */
function formatOf(text) {
  const [figure, thousands, decimals, power] = FIGURE[language()].exec(text) ?? [];
  if (!figure) return null;
  if (text.startsWith("<")) return "0.0E+00";
  return (thousands ? "#,##0" : "0") + (decimals ? `.${"0".repeat(decimals.length)}` : "") + (power ? "E+00" : "");
}

function cellOf(column, row) {
  if (!column.saved && !column.numeric && column.show) return shownText(column, row);
  const value = (column.saved ?? column.value)(row);
  return Number.isFinite(value) && column.show ? { value, format: formatOf(shownText(column, row)) } : value;
}

/** Saves the rows under the caption of `node`. A verdict gets a column beside its per cent. */
export function saveTable(node, rows, columns, filters) {
  const metText = ({ met }) => (met === null ? null : met ? tr("yes", "да") : tr("no", "нет"));
  const headings = columns.flatMap((column) => [
    fullTitle(column),
    ...(column.verdict ? [tr("norm met", "норма выполнена")] : []),
  ]);
  const cells = rows.map((row) =>
    columns.flatMap((column) => [cellOf(column, row), ...(column.verdict ? [metText(column.verdict(row))] : [])]),
  );
  const { name, subject, cautions } = captionOf(node, filters);
  download(workbook([subject, cautions], headings, cells), name, "xlsx");
}
