// Why a scope's train-hours changed from the year before. The rows are those of `scope_loss_changes`.

import { numberColumn, textColumn } from "./columns.js";
import { Data } from "./data.js";
import { scopeSlotOf } from "./figures.js";
import { capital, EMPTY, fmt, sentence, tr, word } from "./format.js";
import { present } from "./lists.js";
import { alone, objectNamed } from "./model.js";
import { dataTable } from "./table.js";
import { el, note, objectLink, panel, sideBySide } from "./widgets.js";

const say = (name, values) => sentence("change", name, values);
const heading = (name) => word("standing", name);
const yearAt = (moment) => new Date(moment).getUTCFullYear();

function signed(hours) {
  if (hours === null) return EMPTY;
  const size = fmt.number(Math.abs(hours), 2);
  return /[1-9]/.test(size) ? (hours > 0 ? "+" : "−") + size : size;
}

function sentences(span, total, madeOf) {
  const values = {
    ...total,
    loss_h: fmt.number(total.loss_h, 2),
    loss_h_before: fmt.number(total.loss_h_before, 2),
    change_h: signed(total.change_h),
  };
  const days = { first: fmt.date(span.starts_at), last: fmt.date(span.ends_at - 1) };
  const parts = madeOf.map((row) => `${say(row.part).toLowerCase()} ${signed(row.change_h)}`).join("; ");
  return present([
    say("span", { ...days, year: String(yearAt(span.starts_at) - 1) }),
    span.broken && say("some_months", span),
    say("failures", values),
    say(total.change_h === null ? "no_delays" : "losses", values),
    total.change_h !== null && madeOf.length > 0 && say("made_of", { parts }),
  ]).join(" ");
}

function partsTable(by, rows) {
  const name = (row) => (row.part === by ? (row.name ?? say("unnamed")) : say(row.part));
  const show = (row) =>
    row.part === "object" && objectNamed(row.name) ? objectLink(objectNamed(row.name)) : name(row);
  return dataTable(`change-by-${by}`, rows, [
    textColumn(heading(by), name, { show, wrap: true }),
    numberColumn(capital(heading("failures12")), (row) => row.failures12 - row.failures12_before, 0, {
      show: (row) => `${fmt.number(row.failures12_before)} → ${fmt.number(row.failures12)}`,
    }),
    rows[0].change_h !== null &&
      numberColumn(capital(heading("change_h")), (row) => row.change_h, 0, { show: (row) => signed(row.change_h) }),
  ]);
}

function eventsText(rows) {
  const told = (row) => {
    const facts = present([fmt.date(row.started_at), row.device, fmt.number(Math.abs(row.change_h), 2)]);
    return `${row.name} (${facts.join(", ")} ${word("judged_by", "loss_h")})`;
  };
  return say("events", { year: String(yearAt(rows[0].started_at)), events: rows.map(told).join("; ") });
}

/** Of the chosen period alone. Null where the year before has nothing to compare. */
export function whyPanel({ period, scope }) {
  const span = Data.table("compared").at(alone(period).id);
  const rows = Data.table("change_parts").where({ slot: scopeSlotOf(period, scope) });
  const of = (...parts) => parts.flatMap((part) => rows.filter((row) => row.part === part));
  const [total] = of("total");
  if (!span || !total) return null;
  const tables = ["object", "device"].map((by) => [by, of(by, `other_${by}s`, "came", "left")]);
  const stayed = (count) => total[count] - of("came", "left").reduce((all, row) => all + row[count], 0);
  const leftOut = !of("object").length && stayed("failures12") + stayed("failures12_before") > 0;
  return panel(
    heading("why"),
    el("p", { class: "why" }, sentences(span, total, of("count", "severity", "came", "left"))),
    leftOut
      ? note(
          tr(
            "To keep the file small, the objects and devices of this period are left out. `railrel explain` names them.",
            "Чтобы файл оставался небольшим, объекты и устройства за этот период не показаны. Их назовёт `railrel explain`.",
          ),
        )
      : sideBySide(tables.map(([by, own]) => own.length > 0 && partsTable(by, own))),
    of("event").length > 0 && el("p", { class: "why" }, eventsText(of("event"))),
  );
}
