// How each source is read, from its table in railrel.toml: a row for each heading, value or filter.

import { textColumn } from "./columns.js";
import { EMPTY, tr, word } from "./format.js";
import { sourceSettings } from "./stamp.js";
import { dataTable } from "./table.js";
import { note, panel } from "./widgets.js";

/** By the name of the setting. One that is not here stands under its name alone. */
const RULES = {
  starts: ["Records begin on", "Записи ведутся с"],
  years: ["Years covered", "Годы таблицы"],
  encoding: ["Encoding", "Кодировка"],
  delimiter: ["Delimiter", "Разделитель столбцов"],
  decimal: ["Decimal mark", "Десятичный знак"],
  date_order: ["Order of a date's parts", "Порядок частей даты"],
  timezone: ["Time zone", "Часовой пояс"],
  sheets: ["Sheets read", "Читаются листы"],
  fill_down: ["An empty cell repeats the one above", "Пустая ячейка повторяет верхнюю"],
  columns: ["Read from the heading", "Читается из столбца"],
  values: ["Values are replaced", "Значения заменяются"],
  first_of: ["The first item is read, up to", "Читается первый элемент, до знака"],
  constants: ["Where absent or empty, taken as", "Если значения нет, принимается"],
  unread: ["Headings that are not needed", "Ненужные столбцы"],
  ours: ["Only failures that match count", "Учитываются только отказы с"],
  keep: ["Only rows that match are read", "Берутся только строки с"],
  skip: ["Rows that match are left out", "Пропускаются строки с"],
  folder: ["Read from the files of", "Читаются файлы источника"],
};

const isTable = (value) => value?.constructor === Object;

function valueText(value) {
  if (Array.isArray(value)) return value.map(valueText).join(", ");
  if (isTable(value))
    return Object.entries(value)
      .map((pair) => pair.map(valueText).join(" → "))
      .join("; ");
  return typeof value === "string" ? tr(`“${value}”`, `«${value}»`) : String(value ?? EMPTY);
}

/** Null where every source is read as it comes. */
export function sourceRulesPanel() {
  const rows = sourceSettings().flatMap(({ value, ...setting }) =>
    (isTable(value) ? Object.entries(value) : [[null, value]]).map(([column, own]) => ({ ...setting, column, own })),
  );
  if (!rows.length) return null;
  return panel(
    tr("How the sources are read", "Как читаются источники"),
    dataTable("source-rules", rows, [
      textColumn(tr("Source", "Источник"), (row) => word("source", row.source)),
      textColumn(tr("Column", "Столбец"), (row) => row.column),
      textColumn(tr("Rule", "Правило"), (row) => (RULES[row.name] ? tr(...RULES[row.name]) : row.name), { wrap: true }),
      textColumn(tr("Value", "Значение"), (row) => valueText(row.own), { wrap: true }),
      textColumn(tr("In railrel.toml", "В railrel.toml"), (row) => `sources.${row.source}.${row.name}`, {
        minor: true,
      }),
    ]),
    rows.some((row) => ["ours", "keep", "skip"].includes(row.name)) &&
      note(tr("In a filter, * stands for any text.", "В условиях отбора знак * заменяет любой текст.")),
  );
}
