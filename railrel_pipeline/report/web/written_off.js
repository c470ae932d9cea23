// The failures that were written off, and what share of its failures each division writes off.

import { numberColumn, objectColumn, placeColumns, scopeColumns, textColumn } from "./columns.js";
import { Data } from "./data.js";
import { cutWarning, durationText, recordColumns, remark, startColumn } from "./event_tables.js";
import { anyLossKnown, failuresHeldFrom, writtenOffIn } from "./events.js";
import { lacksDelays } from "./figures.js";
import { fmt, tr, word } from "./format.js";
import { present, sortedBy } from "./lists.js";
import { alone, kindsWithin, Model, scopesIn, yearSoFar } from "./model.js";
import { dataTable } from "./table.js";
import { note, panel } from "./widgets.js";

const notCounted = () =>
  numberColumn(tr("Train\u2011h not counted", "Не учтено поездо\u2011ч"), (row) => row.loss_h, 2);

/** Null where the view has none. */
export function writtenOffPanel(view, shown = () => true) {
  const rows = writtenOffIn(view).filter(shown);
  const cut = cutWarning(view.period, failuresHeldFrom("written_off"), "written_off");
  if (!rows.length && !cut) return null;
  const why = (row) => present([word("reason", row.reason), row.correction]).join(": ");
  const what = (row) => present([row.device, row.description]).join(": ") || null;
  const columns = [
    startColumn(),
    !view.object && [objectColumn(), placeColumns(view)],
    textColumn(tr("Why it does not count", "Почему не учтён"), why, {
      wrap: true,
      show: (row) => [why(row), remark(what(row))],
      saved: why,
    }),
    textColumn(tr("What broke", "Что отказало"), what, { only: "excel" }),
    numberColumn(tr("Cat.", "Кат."), (row) => row.category),
    numberColumn(tr("Lasted, h", "Длился,\u00a0ч"), (row) => row.duration_h, 2, {
      show: (row) => durationText(row.duration_h),
    }),
    anyLossKnown(rows) && notCounted(),
    recordColumns().flat().slice(0, -1),
  ];
  return panel(
    `${tr("Written off", "Списанные отказы")}: ${fmt.number(rows.length)}`,
    cut,
    rows.length > 0 && dataTable("written-off", rows, columns, { pageSize: 10 }),
    note(word("written_off", "note")),
  );
}

/** A scope and its units, or a unit and its sections, the highest share first. Null where nobody wrote anything off. */
export function writtenOffShares({ period, scope }) {
  const shareOf = (own) => {
    const row = Data.table("written_off_shares").at(alone(period).id * Model.scopes.length + own.id);
    return row && { ...row, scope: own };
  };
  const total = shareOf(scope);
  if (!total?.written_off && !total?.others_share) return null;
  const kind = kindsWithin(scope).find((within) => within !== "railway");
  const rows = present(kind ? scopesIn(scope, kind).map(shareOf) : []);
  const count = (title, name) => total[name] > 0 && numberColumn(title, (row) => row[name]);
  const percent = (title, name) => numberColumn(title, (row) => (row[name] === null ? null : 100 * row[name]), 1);
  const columns = [
    scopeColumns(scope, kind),
    count(tr("Failures recorded", "Записано отказов"), "recorded"),
    numberColumn(tr("Written off", "Списано"), (row) => row.written_off),
    percent(tr("Share, %", "Доля, %"), "share"),
    percent(tr("In the rest of the network, %", "В остальной сети, %"), "others_share"),
    count(tr("For their cause", "По причине"), "by_cause"),
    count(tr("As another service's", "За другой службой"), "by_service"),
    count(tr("By a correction", "По корректировке"), "by_correction"),
    (total.loss_h > 0 || !lacksDelays(yearSoFar(alone(period)))) && notCounted(),
  ];
  return panel(
    `${tr("Share written off", "Доля списанных отказов")} · ${fmt.period(yearSoFar(alone(period)))}`,
    dataTable(
      "written-off-shares",
      sortedBy(rows, (row) => row.share, true),
      columns,
      { total },
    ),
  );
}
