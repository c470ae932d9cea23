// A scope's part of next year's plan, which the first screen and the form of forecasts both show.

import { textColumn } from "./columns.js";
import { Data } from "./data.js";
import { fmt, tr } from "./format.js";
import { Model } from "./model.js";
import { el } from "./widgets.js";

/** The rows of `priorities` that are the scope's, in order, each with its `object` and the scope's running totals. */
export function prioritiesOf(scope) {
  const byObject = new Map(
    Data.table("priorities")
      .rows()
      .map((row) => [row.object_id, row]),
  );
  return Data.table("scope_priorities")
    .where({ scope_id: scope.id })
    .map((row) => ({ ...byObject.get(row.object_id), ...row, object: Model.objects[row.object_id] }));
}

/** Whether the list is ranked by failures, as it is where no delays are recorded. */
export const byFailures = (rows) => rows[0]?.ranked_by === "failures12";

/** A view in which objects stand under the divisions that hold them in a forecast year. */
export const inYear = (view, year) => ({
  ...view,
  period: { starts_at: Date.UTC(year, 0), ends_at: Date.UTC(year + 1, 0) },
});

export const deviceText = (device, failures) =>
  device && `${device} (${tr("failures", "отказов")}:\u00a0${fmt.number(failures)})`;
export const costliestLabel = (withDelays) =>
  withDelays ? tr("Costliest: ", "Дороже всего: ") : tr("Most often: ", "Чаще всего: ");

const ACTION_MARKS = {
  none: ["no action", "мер нет"],
  planned: ["action planned", "меры намечены"],
  overdue: ["action overdue", "меры просрочены"],
  done: ["action done", "меры приняты"],
};

/** A row's `action_state` is null where the object has no action, and undefined where the report cannot tell. */
const actionText = ({ action_state }) =>
  action_state === undefined ? null : tr(...ACTION_MARKS[action_state ?? "none"]);

/** A line for under a cell's own text, which saves a column. Excel gets `actionColumn` instead. */
export const actionMark = (row) =>
  actionText(row) &&
  el("div", { class: "remark" }, el("span", { class: row.action_state === "overdue" && "exceeded" }, actionText(row)));
export const actionColumn = () => textColumn(tr("Action", "Меры"), actionText, { only: "excel" });
