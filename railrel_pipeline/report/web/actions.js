// Corrective actions and their effect. They stand as on the date of the run, whatever the period.

import { dataBadge } from "./badges.js";
import { numberColumn, objectColumn, textColumn } from "./columns.js";
import { Data } from "./data.js";
import { EMPTY, fmt, tr, word } from "./format.js";
import { present } from "./lists.js";
import { inScope, Model } from "./model.js";
import { dataTable } from "./table.js";
import { choice, el, note, panel, toolbar } from "./widgets.js";

const ACTIONS = Data.table("actions")
  .rows()
  .map((row) => ({ ...row, object: Model.objects[row.object_id] }));
const EFFECTS = Data.table("action_effects").rows();

/** A text with smaller ones beneath it. */
const withRemarks = (text, ...remarks) => [text, present(remarks).map((one) => el("div", { class: "remark" }, one))];

function finding(row) {
  if (row.finding === null) return EMPTY;
  const text = word("finding", row.finding);
  return withRemarks(
    row.to_tell ? text : el("strong", { class: row.finding === "worse" && "exceeded" }, text),
    row.to_tell && word("to_tell", row.to_tell).replace("{n}", fmt.number(row.to_tell_number)),
    row.judged_device && row.failures12 !== null && `${word("action_term", "only")} ${row.judged_device}`,
    row.judged_together > 1 && word("action_remark", "together"),
    row.remark && word("action_remark", row.remark),
  );
}

function effectColumns() {
  const group = tr("Failures 1–2 since", "Отказы 1–2 категории после");
  const limits = ({ low, high }) => `${fmt.number(low, 2)}–${high === null ? "∞" : fmt.number(high, 2)}`;
  const ratio = (row) => (row.ratio === null ? EMPTY : withRemarks(fmt.number(row.ratio, 2), limits(row)));
  return [
    numberColumn(tr("recorded", "факт"), (row) => row.failures12, 0, { group }),
    numberColumn(tr("expected", "ожидалось"), (row) => row.expected_failures12, 1, { group }),
    numberColumn(tr("ratio", "отношение"), (row) => row.ratio, 2, { group, show: ratio }),
    numberColumn(tr("from", "от"), (row) => row.low, 2, { group, only: "excel" }),
    numberColumn(tr("to", "до"), (row) => row.high, 2, { group, only: "excel" }),
    textColumn(tr("Finding", "Вывод"), (row) => row.finding && word("finding", row.finding), {
      show: finding,
      wrap: true,
    }),
  ];
}

function effectsTable(rows) {
  const group = tr("Avoided", "Предотвращено");
  const avoided = (title, name) =>
    rows.some((row) => row[name] !== null) && numberColumn(title, (row) => row[name], 1, { group });
  const judged = (row) => row.judged_actions < row.actions && `${tr("judged", "оценено")}: ${row.judged_actions}`;
  const columns = [
    textColumn(tr("Kind of action", "Вид мероприятия"), (row) => row.kind ?? word("action_term", "all_kinds"), {
      wrap: true,
    }),
    numberColumn(tr("Done", "Выполнено"), (row) => row.actions, 0, {
      show: (row) => withRemarks(fmt.number(row.actions), judged(row)),
    }),
    effectColumns(),
    avoided(tr("failures", "отказов"), "shown_avoided_failures12"),
    avoided(tr("train-h", "поездо\u2011ч"), "shown_avoided_loss_h"),
  ];
  const kinds = rows.filter((row) => row.kind !== null);
  return dataTable("action_effects", kinds, columns, { total: rows.find((row) => row.kind === null), search: false });
}

function state(row) {
  const text = word("action_state", row.state);
  const due = row.due_on === null ? null : `${tr("due", "срок")} ${fmt.date(row.due_on)}`;
  return withRemarks(
    row.state === "overdue" ? el("span", { class: "exceeded" }, text) : text,
    row.state === "done" ? fmt.date(row.done_on) : due,
  );
}

function actionsTable(rows, { ofOneObject }) {
  const any = (name) => rows.some((row) => row[name] !== null);
  const named = (row) => (row.id === null ? row.description : `${row.id}. ${row.description}`);
  const columns = [
    !ofOneObject && objectColumn(),
    textColumn(tr("Action", "Мероприятие"), named, {
      show: (row) => withRemarks(named(row), present([row.kind, row.device]).join(" · ") || null),
      wrap: true,
    }),
    any("owner") && textColumn(tr("Owner", "Ответственный"), (row) => row.owner, { minor: true, wrap: true }),
    any("cost") &&
      numberColumn(tr("Cost", "Стоимость"), (row) => row.cost, 0, { show: (row) => fmt.short(row.cost), minor: true }),
    textColumn(tr("State", "Состояние"), (row) => word("action_state", row.state), { show: state }),
    any("finding") && effectColumns(),
  ];
  return dataTable("actions", rows, columns, { pageSize: ofOneObject ? 5 : 15 });
}

/** A division has many, and its meeting takes those that are open apart from those that are done. */
function openOrDone(rows) {
  const lists = { open: rows.filter((row) => row.state !== "done"), done: rows.filter((row) => row.state === "done") };
  if (!lists.open.length || !lists.done.length) return actionsTable(rows, { ofOneObject: false });
  const [chosen, buttons] = choice("actions", [
    ["open", tr("Not done yet", "Невыполненные")],
    ["done", tr("Done", "Выполненные")],
  ]);
  return [toolbar(buttons), actionsTable(lists[chosen], { ofOneObject: false })];
}

/** Of the view's `object`, if it has one, or else of its scope. Nothing where there are no actions. */
export function actionsPanel({ scope, object }) {
  const rows = ACTIONS.filter((row) => (object ? row.object === object : inScope(scope, row)));
  if (!rows.length) return null;
  const effects = object ? [] : EFFECTS.filter((row) => row.scope === scope.kind && inScope(scope, row));
  const day = Data.facts.stamp && fmt.date(Date.parse(Data.facts.stamp.as_of));
  const counts = ["overdue", "planned", "done"].map(
    (name) => `${word("action_state", name)}: ${fmt.number(rows.filter((row) => row.state === name).length)}`,
  );
  return panel(
    [word("action_term", "title"), Model.periods.some((period) => period.synthetic) && dataBadge(true)],
    el("p", {}, day && tr(`As of ${day} — `, `На ${day} — `), `${counts.join(", ")}.`),
    object ? actionsTable(rows, { ofOneObject: true }) : openOrDone(rows),
    effects.length > 0 && [el("p", {}, word("action_term", "achieved")), effectsTable(effects)],
    rows.some((row) => row.state === "done") && note(word("action_term", "method")),
  );
}
