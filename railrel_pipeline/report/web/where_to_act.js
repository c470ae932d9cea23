// The objects that call for action, and what the first of them are worth.

import { bottomAxis, COLOURS, chart, nameAxis, tooltip, valueAxis } from "./chart.js";
import { numberColumn, objectColumn, placeColumns, textColumn } from "./columns.js";
import { Data } from "./data.js";
import { normOf } from "./figures.js";
import { asPercent, fmt, tr, word } from "./format.js";
import { present } from "./lists.js";
import { actionColumn, actionMark, byFailures, costliestLabel, deviceText } from "./plan.js";
import { go } from "./state.js";
import { dataTable } from "./table.js";
import { el, note, objectLink, panel, sideBySide } from "./widgets.js";

const MOST_BARS = 10;
/** The length of the plan that the note speaks of. */
const SHORT_LIST = 20;

const reasonsToAct = (row) =>
  Object.keys(Data.facts.words.reason_to_act)
    .filter((name) => row[name])
    .map((name) => word("reason_to_act", name))
    .join("; ");

/** Each of `columns` is [title, field, digits]. */
export const grouped = (group, ...columns) =>
  columns.map(([title, field, digits]) => numberColumn(title, (row) => row[field], digits, { group }));
export const failuresTitle = () => tr("Failures 1–2 in the year", "Отказов 1–2 категории за год");
export const lossColumns = (...more) =>
  grouped(
    tr("Train-hours in the year", "Поездо-часов за год"),
    [tr("expected", "прогноз"), "expected_loss_h", 2],
    [tr("norm", "норма"), "loss_per_year_h", 2],
    ...more,
  );

/** What the register changes in an object's forecast. */
function registerRemark({ renewed_on, renews_on, service_years, year }) {
  const lately = renewed_on !== null && renewed_on > Date.UTC(year - 3, 0) && fmt.date(renewed_on);
  const coming = renews_on !== null && fmt.date(renews_on);
  const part = service_years !== null && service_years < 1 && fmt.percent(100 * service_years, 0);
  return present([
    lately && tr(`renewed ${lately}`, `обновлён ${lately}`),
    coming && tr(`renewal on ${coming}`, `обновление ${coming}`),
    part && tr(`in service for ${part} of the year`, `в работе ${part} года`),
  ]).join("; ");
}

function decisionRemark({ year, object }) {
  const [{ norm_year }] = Data.table("forecast_years").where({ year });
  return normOf(norm_year, object, "decided") ? tr("✎ norm set by a decision", "✎ норма задана решением") : null;
}

export function forecastObjectColumns(rows) {
  const anyAction = rows.some((row) => row.action_state);
  const show = (row) => [
    objectLink(row.object),
    registerRemark(row) ? el("div", { class: "remark" }, registerRemark(row)) : null,
    decisionRemark(row) && el("div", { class: "remark" }, decisionRemark(row)),
    anyAction && actionMark(row),
  ];
  return [
    { ...objectColumn(), show, saved: (row) => row.object.name },
    rows.some(registerRemark) && textColumn(tr("By the register", "По реестру"), registerRemark, { only: "excel" }),
    rows.some(decisionRemark) && textColumn(tr("Decision", "Решение"), decisionRemark, { only: "excel" }),
  ];
}

const measureOf = (rows) =>
  byFailures(rows)
    ? {
        excess: "excess_failures12",
        running: "cumulative_excess_failures12",
        label: tr("expected failures 1–2 above the norm", "ожидаемые отказы 1–2 категории сверх нормы"),
      }
    : {
        excess: "excess_loss_h",
        running: "cumulative_excess_h",
        label: tr("expected train-hours above the norm", "ожидаемые поездо-часы сверх нормы"),
      };

function excessChart(rows, { excess, label }, height) {
  return chart(
    {
      grid: { top: 8, right: 60 },
      tooltip: { formatter: ({ dataIndex }) => tooltip(rows[dataIndex].object.name, reasonsToAct(rows[dataIndex])) },
      xAxis: bottomAxis(label),
      yAxis: nameAxis(rows.map((row) => row.object.name)),
      series: {
        type: "bar",
        barMaxWidth: 15,
        data: rows.map((row) => row[excess]),
        label: { show: true, position: "right", color: COLOURS.ink, formatter: ({ value }) => fmt.number(value, 2) },
      },
    },
    { height, label, onClick: ({ dataIndex }) => go({ form: "card", object: rows[dataIndex].object.name }) },
  );
}

const shareOf = (row) => fmt.percent(asPercent(row.cumulative_share), 0);

function runningChart(rows, { running }, height) {
  const label = tr("running total", "нарастающий итог");
  const formatter = ([{ dataIndex }]) => {
    const row = rows[dataIndex - 1];
    const total = row && `${label}: ${fmt.number(row[running], 1)} (${shareOf(row)})`;
    return row ? tooltip(`${dataIndex}. ${row.object.name}`, total) : "";
  };
  return chart(
    {
      tooltip: { trigger: "axis", formatter },
      xAxis: bottomAxis(tr("objects from the top of the list", "объектов с начала списка"), {
        minInterval: 1,
        max: rows.length,
      }),
      yAxis: valueAxis(label),
      series: {
        type: "line",
        showSymbol: rows.length <= 40,
        data: [[0, 0], ...rows.map((row, i) => [i + 1, row[running]])],
      },
    },
    { height, label },
  );
}

function gainNote(rows, { running }) {
  const [cut, last] = [rows.slice(0, SHORT_LIST).at(-1), rows.at(-1)];
  const [first, all, count] = [fmt.number(cut[running], 1), fmt.number(last[running], 1), fmt.number(rows.length)];
  const measure = byFailures(rows)
    ? tr("failures of categories 1–2", "отказа 1–2 категории")
    : tr("train-hours", "поездо-часа");
  return note(
    tr(
      `Bringing the ${count} listed objects that are above the norm down to it would save ${all} ${measure} in the year.`,
      `Если довести до нормы объекты списка, которые её превышают (${count}), за год будет на ${all} ${measure} меньше.`,
    ),
    cut !== last &&
      tr(
        ` The first ${SHORT_LIST} give ${first} of that, or ${shareOf(cut)}.`,
        ` Первые ${SHORT_LIST} дают из них ${first}, или ${shareOf(cut)}.`,
      ),
    rows.some((row) => row.costliest_device) &&
      tr(
        " A device's failures are counted over the forecast's history, of up to three years.",
        " Отказы устройства подсчитаны за историю прогноза, до трёх лет.",
      ),
    byFailures(rows) &&
      tr(
        " The list is ranked by failures, as there are no delays to go by.",
        " Список упорядочен по отказам, так как данных о задержках нет.",
      ),
  );
}

function columnsOf(rows, view, { excess, running }) {
  const above = [
    [tr("above", "сверх"), excess, 2],
    [tr("running total", "нараст. итог"), running, 2],
  ];
  const device = (row) => deviceText(row.costliest_device, row.device_failures12);
  const why = (row) => [
    reasonsToAct(row),
    device(row) && el("div", { class: "remark" }, costliestLabel(row.device_loss_h > 0), device(row)),
  ];
  return [
    numberColumn(tr("No.", "№"), (row) => row.rank),
    forecastObjectColumns(rows),
    placeColumns(view),
    !byFailures(rows) && lossColumns(...above),
    grouped(
      failuresTitle(),
      [tr("expected", "прогноз"), "expected_failures12", 2],
      [tr("norm", "норма"), "failures12_allowed", 0],
      ...(byFailures(rows) ? above : []),
    ),
    grouped(
      tr("Repair time, h", "Устранение, ч"),
      [tr("actual", "факт"), "repair12_h", 2],
      [tr("norm", "норма"), "repair12_norm_h", 2],
    ),
    rows.some((row) => row.age_years !== null) &&
      numberColumn(tr("Age, years", "Возраст, лет"), (row) => row.age_years, 1),
    actionColumn(),
    textColumn(tr("Why", "Причина"), reasonsToAct, { wrap: true, show: why, saved: reasonsToAct }),
    rows.some(device) && textColumn(tr("Device", "Устройство"), device, { only: "excel" }),
  ];
}

export function whereToAct(rows, view) {
  const measure = measureOf(rows);
  const over = rows.filter((row) => row[measure.excess] > 0);
  const bars = over.slice(0, MOST_BARS);
  const height = Math.max(64 + 22 * bars.length, 220);
  return panel(
    tr("Where to act", "Где принять меры"),
    over.length > 1 && sideBySide(excessChart(bars, measure, height), runningChart(over, measure, height)),
    dataTable("priorities", rows, columnsOf(rows, view, measure), {
      pageSize: 10,
      empty: tr("No object's own record calls for action.", "По собственной истории ни один объект не требует мер."),
    }),
    over.length > 1 && gainNote(over, measure),
  );
}
