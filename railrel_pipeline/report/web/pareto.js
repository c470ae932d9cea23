// What broke: a Pareto chart against last year, for a scope or one object. A bar opens its objects and events.

import { dataBadge } from "./badges.js";
import { bottomAxis, COLOURS, chart, nameAxis, tooltip, valueAxis } from "./chart.js";
import { numberColumn, objectColumn, placeColumns, textColumn } from "./columns.js";
import {
  failedObjectsTable,
  failuresCut,
  failuresTable,
  incidentKind,
  incidentsCut,
  incidentsTable,
} from "./event_tables.js";
import { anyLossKnown, codeCountsIn, failuresHeldFrom, failuresIn, incidentsHeldFrom, incidentsIn } from "./events.js";
import { delaysWarning } from "./explanations.js";
import { declared, isCount, lacksDelays, missedBy } from "./figures.js";
import { capital, fmt, tr, word } from "./format.js";
import { groupBy, naturally, present, sortedBy, sum } from "./lists.js";
import { holdersOf, monthsOf, periodNamed, yearBefore, yearOf } from "./model.js";
import { state } from "./state.js";
import { dataTable } from "./table.js";
import { choice, clickHint, el, note, nothing, panel, reveal, revealingLink, sideBySide, warning } from "./widgets.js";

const MOST_BARS = 12;
const notStated = () => tr("not stated", "не указано");
const entryName = ({ kind, code, title }) =>
  `${title ?? notStated()} (${present([incidentKind(kind), code]).join(" ")})`;
const sectionName = ({ kind, section }) =>
  section ??
  (kind === "deviation" ? tr("Deviations from the norms of upkeep", "Отступления от норм содержания") : notStated());

/** `key` goes into the address, so it is the same in both languages. */
const GROUPINGS = {
  device: { ofFailures: true, key: (row) => row.device ?? "", name: (row) => row.device ?? notStated() },
  cause: {
    ofFailures: true,
    key: (row) => row.cause ?? "",
    name: (row) => (row.cause ? word("cause", row.cause) : notStated()),
  },
  section: { key: ({ entry }) => entry.section ?? entry.kind, name: ({ entry }) => sectionName(entry) },
  code: { key: ({ entry }) => `${entry.kind}/${entry.code}`, name: ({ entry }) => entryName(entry) },
};

/** The same days of the year before; null unless the data cover them, and the report has the object's events then. */
function sameDaysBefore({ period, object }) {
  const months = period.kind === "window" ? [] : monthsOf(period).map(yearBefore);
  if (!months.length || months.some((month) => !month?.complete)) return null;
  if (object && months.some((month) => !holdersOf(object, month).length)) return null;
  const yearEarlier = (moment) => new Date(moment).setUTCFullYear(new Date(moment).getUTCFullYear() - 1);
  return { starts_at: yearEarlier(period.starts_at), ends_at: yearEarlier(period.ends_at) };
}

/**
 * What to compare: one or two of { period, events }, this year's first. Where the page does not list the period's
 * pre-failures and deviations, a scope has whole years of counts instead, marked `counted`. Otherwise it is empty.
 */
function compared(view, { ofFailures }) {
  const [heldFrom, listed] = ofFailures ? [failuresHeldFrom(), failuresIn] : [incidentsHeldFrom(), incidentsIn];
  if (heldFrom <= view.period.starts_at) {
    const periods = present([view.period, sameDaysBefore(view)]).filter((period) => heldFrom <= period.starts_at);
    return periods.map((period) => ({ period, events: listed({ ...view, period }) }));
  }
  const year = !ofFailures && !view.object && periodNamed(yearOf(view.period).period);
  if (!year || !codeCountsIn({ ...view, period: year })) return [];
  return present([year, yearBefore(year)])
    .map((period) => ({ period, events: codeCountsIn({ ...view, period }), counted: true }))
    .filter(({ events }) => events);
}

function totalsOf(events) {
  return {
    events: sum(events, (row) => row.events ?? 1),
    repair_h: sum(events, (row) => row.duration_h ?? 0),
    loss_h: sum(events, (row) => row.loss_h ?? 0),
  };
}

/** A row for each name that occurs in either year, the largest first, with its share and the running share. */
function paretoRows(grouping, events, earlierEvents, measure) {
  const [now, earlier] = [events, earlierEvents].map((rows) => groupBy(rows, grouping.key));
  const rows = [...new Map([...earlier, ...now])].map(([key, [first]]) => ({
    key,
    name: grouping.name(first),
    now: totalsOf(now.get(key) ?? []),
    earlier: totalsOf(earlier.get(key) ?? []),
  }));
  rows.sort(
    (a, b) => b.now[measure] - a.now[measure] || b.earlier[measure] - a.earlier[measure] || naturally(a.name, b.name),
  );
  const total = sum(rows, (row) => row.now[measure]);
  let running = 0;
  for (const row of rows) {
    running += row.now[measure];
    row.running = total ? (100 * running) / total : null;
  }
  return rows;
}

/** The choices that open a row's events, of this year or of the year before. */
const opening = (row, earlier) => ({ broke: row.key, broke_in: earlier ? "before" : null });

function paretoChart(rows, measure, label, years) {
  const digits = measure === "events" ? 0 : 1;
  const bars = (name, side, color) => ({
    name,
    color,
    type: "bar",
    barMaxWidth: 11,
    barGap: "10%",
    data: rows.map((row) => row[side][measure]),
    label: {
      show: true,
      position: "right",
      fontSize: 11,
      color: side === "now" ? COLOURS.ink : COLOURS.muted,
      formatter: ({ value }) => fmt.number(value, digits),
    },
  });
  const share = tr("running share, %", "накопленная доля, %");
  const formatter = ({ dataIndex }) =>
    tooltip(rows[dataIndex].name, `${share}: ${fmt.number(rows[dataIndex].running)}`);
  return chart(
    {
      legend: {},
      grid: { top: 54, right: 44 },
      tooltip: { formatter },
      xAxis: [
        bottomAxis(label, { minInterval: digits ? 0 : 1 }),
        valueAxis("", {
          min: 0,
          max: 100,
          position: "top",
          splitLine: { show: false },
          axisLabel: { color: COLOURS.undesirable, hideOverlap: true, formatter: (value) => fmt.percent(value, 0) },
        }),
      ],
      yAxis: nameAxis(rows.map((row) => row.name)),
      series: present([
        bars(years[0], "now", COLOURS.actual),
        years[1] && bars(years[1], "earlier", COLOURS.pale),
        {
          name: share,
          type: "line",
          xAxisIndex: 1,
          color: COLOURS.undesirable,
          lineStyle: { width: 1.5 },
          data: rows.map((row) => row.running),
        },
      ]),
    },
    {
      height: 110 + 28 * rows.length,
      label,
      onClick: ({ dataIndex, seriesName }) => reveal(opening(rows[dataIndex], seriesName === years[1])),
    },
  );
}

function paretoTable(rows, measure, group, years) {
  return dataTable(
    "pareto",
    rows,
    [
      textColumn(tr("Name", "Название"), (row) => row.name, {
        wrap: true,
        show: (row) => revealingLink(row.name, opening(row, false)),
      }),
      years.map((year, i) =>
        numberColumn(year, (row) => (i ? row.earlier : row.now)[measure], measure === "events" ? 0 : 2, { group }),
      ),
      numberColumn(tr("Running share, %", "Накопл. доля, %"), (row) => row.running, 1),
    ],
    { pageSize: MOST_BARS },
  );
}

const daysOf = ({ period }) => `${fmt.date(period.starts_at)} – ${fmt.date(period.ends_at - 1)}`;

/** The objects and the events behind the chosen bar. */
function openedBar(view, grouping, row) {
  const events = (grouping.ofFailures ? failuresIn(view) : incidentsIn(view)).filter(
    (event) => grouping.key(event) === row.key,
  );
  const counted = [...groupBy(events, (event) => event.object)].map(([object, own]) => ({ object, count: own.length }));
  const objects = () =>
    grouping.ofFailures
      ? failedObjectsTable(view, events)
      : dataTable(
          "incident-objects",
          sortedBy(counted, (one) => one.count, true),
          [objectColumn(), placeColumns(view), numberColumn(tr("Events", "Событий"), (one) => one.count)],
          { pageSize: 7 },
        );
  const title = `${capital(row.name)}, ${daysOf(view)}`;
  return el(
    "div",
    { class: "revealed" },
    !view.object &&
      panel(`${title}: ${tr("objects", "объекты")}`, !grouping.ofFailures && incidentsCut(view.period), objects()),
    panel(
      `${title}: ${grouping.ofFailures ? tr("failures", "отказы") : tr("events", "события")}`,
      grouping.ofFailures ? failuresTable(view, events) : [incidentsCut(view.period), incidentsTable(view, events)],
    ),
  );
}

/** Whether the object misses its norm of incidents and no functional one: its few failures then explain nothing. */
function overOnIncidents({ period, object }) {
  const missed = object && period.detailed ? missedBy(period, object) : [];
  return missed.some(isCount) && missed.every((name) => declared(name).side === "structural");
}

function groupingChoice(view) {
  const options = [
    ["device", tr("Failures by device", "Отказы по устройствам")],
    ["cause", tr("Failures by cause", "Отказы по причинам")],
    ["section", tr("Pre-failures and deviations by section", "Предотказы и отступления по разделам")],
    ["code", tr("Pre-failures and deviations by code", "Предотказы и отступления по кодам")],
  ];
  const failures = failuresIn(view);
  const stated = ["device", "cause"].find((field) => failures.some((row) => row[field] !== null));
  const usual = stated ?? (failures.length ? "device" : "section");
  const initial = overOnIncidents(view) && incidentsIn(view).length > failures.length ? "code" : usual;
  return choice("grouping", options, { label: tr("Show", "Показать"), initial, resets: { broke: null } });
}

function comparedNote(now, earlier, unknownBefore) {
  const whyAlone = unknownBefore
    ? tr("The year before lacks records of delays.", "За прошлый год не хватает данных о задержках.")
    : tr("The report does not hold the same days of the year before.", "В отчёте нет тех же дней прошлого года.");
  return note(
    earlier
      ? tr(`${daysOf(now)} against ${daysOf(earlier)}.`, `${daysOf(now)} в сравнении с ${daysOf(earlier)}.`)
      : whyAlone,
    clickHint(tr(" A bar opens its events.", " Щелчок по столбцу открывает его события.")),
  );
}

const wholeYearsWarning = () =>
  warning(
    tr(
      "These are the counts of whole years, with each object under the division that held it at the year's end: the file would be too large with every event. A unit's own report (railrel report) has any period.",
      "Здесь итоги за годы целиком, и каждый объект отнесён к подразделению на конец года: со всеми событиями файл был бы слишком велик. Любой период есть в отчёте дистанции (railrel report).",
    ),
  );

/** The panels for a view's scope, or for its `object`. */
export function paretoPanels(view, title) {
  const [name, groupingControl] = groupingChoice(view);
  const grouping = GROUPINGS[name];
  const [now, before] = compared(view, grouping);
  const hasLosses = ({ events }) => anyLossKnown(events) || (!events.length && !lacksDelays(view.period));
  const measures = grouping.ofFailures
    ? [
        ["events", tr("Failures", "Отказы")],
        ["repair_h", tr("Repair, h", "Устранение, ч")],
        ...(now && hasLosses(now) ? [["loss_h", tr("Train-hours", "Поездо-часы")]] : []),
      ]
    : [["events", tr("Events", "События")]];
  const [measure, measureControl] = choice("weigh", measures);
  const heading = [title, groupingControl, grouping.ofFailures && measureControl];
  const unknownBefore = measure === "loss_h" && before?.events.some((row) => row.loss_h === null);
  const earlier = unknownBefore ? undefined : before;
  if (!now) return panel(heading, grouping.ofFailures ? failuresCut(view.period) : incidentsCut(view.period));
  const rows = paretoRows(grouping, now.events, earlier?.events ?? [], measure);
  if (!rows.length) return panel(heading, nothing(tr("There were none.", "Таких не было.")));
  const year = fmt.period(yearOf(view.period));
  const years = earlier ? [year, String(year - 1)] : [year];
  const label = new Map(measures).get(measure);
  const opened = rows.find((row) => row.key === state.broke);
  return [
    panel(
      heading,
      now.counted && wholeYearsWarning(),
      measure === "loss_h" && delaysWarning(view.period, now.events),
      earlier && yearBefore(yearOf(view.period))?.generated && !view.period.synthetic && dataBadge(true),
      sideBySide(
        paretoChart(rows.slice(0, MOST_BARS), measure, label, years),
        paretoTable(rows, measure, label, years),
      ),
      comparedNote(now, earlier, unknownBefore),
    ),
    opened &&
      openedBar({ ...view, period: ((state.broke_in === "before" && earlier) || now).period }, grouping, opened),
  ];
}
