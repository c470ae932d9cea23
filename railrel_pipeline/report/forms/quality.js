// Data quality: where every input row went, and what someone should mend.

import { numberColumn, objectColumn, textColumn } from "../web/columns.js";
import { Data } from "../web/data.js";
import { correctionsTable, placeInFile, startColumn } from "../web/event_tables.js";
import { CORRECTIONS } from "../web/events.js";
import { capital, fmt, tr, word } from "../web/format.js";
import { groupBy, present, sortedBy, sum } from "../web/lists.js";
import { objectNamed } from "../web/model.js";
import { sourceRulesPanel } from "../web/source_rules.js";
import { dataTable } from "../web/table.js";
import { note, panel } from "../web/widgets.js";

const FATES = ["counted", "merged", "superseded", "filtered", "rejected"];
const sourceColumn = () => textColumn(tr("Source", "Источник"), (row) => word("source", row.source));
const reasonColumn = () => textColumn(tr("Reason", "Причина"), (row) => word("reason", row.reason), { wrap: true });
const rowsColumn = () => numberColumn(tr("Rows", "Строк"), (row) => row.rows);

function bySource(fates) {
  const rows = [...groupBy(Data.table("input_files").rows(), (file) => file.source)].map(([source, files]) => {
    const own = fates.filter((row) => row.source === source);
    const count = (fate) =>
      own.length
        ? sum(
            own.filter((row) => row.fate === fate),
            (row) => row.rows,
          )
        : null;
    return {
      ...Object.fromEntries(FATES.map((fate) => [fate, count(fate)])),
      source,
      files: files.length,
      synthetic: files.filter((file) => file.synthetic).length,
      read: sum(files, (file) => file.rows_read),
      rejected: sum(files, (file) => file.rows_rejected),
    };
  });
  const counts = {
    files: tr("Files", "Файлов"),
    synthetic: tr("of them synthetic", "из них синтетических"),
    read: tr("Rows read", "Прочитано строк"),
    ...Object.fromEntries(FATES.map((fate) => [fate, capital(word("fate", fate))])),
  };
  const total = Object.fromEntries(Object.keys(counts).map((name) => [name, sum(rows, (row) => row[name])]));
  const columns = Object.entries(counts).map(([name, title]) => numberColumn(title, (row) => row[name]));
  return dataTable("sources", rows, [sourceColumn(), columns], { total: { ...total, source: tr("All", "Всего") } });
}

function listing(table, title, columns) {
  const rows = Data.table(table).rows();
  const [kept, all] = [rows.length, rows[0]?.all_rows ?? 0];
  return panel(
    `${title}: ${fmt.number(all)}`,
    dataTable(table, rows, columns, { pageSize: 10, empty: tr("There are none.", "Таких нет.") }),
    kept < all &&
      note(
        tr(
          `The page holds the first ${fmt.number(kept)}; all are in out/tables/${table}.parquet.`,
          `На странице первые ${fmt.number(kept)}; полный список — в out/tables/${table}.parquet.`,
        ),
      ),
  );
}

export default {
  question: "trust",
  title: () => tr("Data quality", "Качество данных"),
  usesPeriod: false,
  usesScope: false,
  render() {
    const fates = Data.table("row_fates").rows();
    const uncounted = sortedBy(
      fates.filter((row) => row.reason),
      (row) => row.rows,
      true,
    );
    return [
      panel(tr("Rows by source and fate", "Строки по источникам и их судьба"), bySource(fates)),
      sourceRulesPanel(),
      CORRECTIONS.length > 0 &&
        panel(
          `${tr("Corrections", "Корректировки")}: ${fmt.number(CORRECTIONS.length)}`,
          correctionsTable(CORRECTIONS),
        ),
      listing("rejected_rows", tr("Rejected rows", "Отклонённые строки"), [
        placeInFile(),
        textColumn(tr("Column", "Столбец"), (row) => word("rejected_column", row.column)),
        textColumn(tr("Value", "Значение"), (row) => row.value, { wrap: true }),
        textColumn(tr("Reason", "Причина"), (row) => tr(row.reason_en, row.reason_ru), { wrap: true }),
      ]),
      listing("unclassified_wordings", tr("Unclassified wordings", "Неклассифицированные формулировки"), [
        sourceColumn(),
        textColumn(tr("Code", "Код"), (row) => row.code),
        textColumn(tr("Wording", "Формулировка"), (row) => present([row.section, row.description]).join(": ") || null, {
          wrap: true,
        }),
        reasonColumn(),
        rowsColumn(),
        textColumn(
          tr("First met in", "Впервые в"),
          (row) => `${row.first_file}, ${tr("row", "строка")} ${row.first_row}`,
          { wrap: true },
        ),
      ]),
      listing("contradictions", tr("Contradictions", "Противоречия"), [
        textColumn(tr("What is wrong", "Что не так"), (row) => word("contradiction", row.kind), { wrap: true }),
        objectColumn((row) => objectNamed(row.object)),
        startColumn(),
        placeInFile(),
      ]),
      uncounted.length > 0 &&
        panel(
          tr("Why rows do not count", "Почему строки не учтены"),
          dataTable(
            "reasons",
            uncounted,
            [
              sourceColumn(),
              textColumn(tr("Fate", "Судьба"), (row) => word("fate", row.fate)),
              reasonColumn(),
              rowsColumn(),
            ],
            { pageSize: 10, search: false },
          ),
        ),
    ];
  },
};
