// An object's card: its verdicts, what broke, each failure and incident, and how its norms were derived.

import { actionsPanel } from "../web/actions.js";
import { dataBadge, periodBadges } from "../web/badges.js";
import { COLOURS, chart, monthAxis, tooltip, valueAxis, verdictStyle } from "../web/chart.js";
import { numberColumn, objectColumn, placeColumns, placeTitle, textColumn } from "../web/columns.js";
import { Data } from "../web/data.js";
import { decidedMark, decisionNotes } from "../web/decisions.js";
import { derivationPanel } from "../web/derivation.js";
import {
  correctionNotes,
  failuresCut,
  failuresTable,
  incidentsCut,
  incidentsTable,
  onlyTotals,
  repeatsTable,
  repeatsTitle,
} from "../web/event_tables.js";
import { correctionsIn, failuresIn, incidentsIn } from "../web/events.js";
import {
  notJudged,
  notJudgedWarning,
  objectRuleNote,
  partlyHeldNote,
  percentTag,
  unavailable,
} from "../web/explanations.js";
import {
  actualsOf,
  INDICATORS,
  inService,
  LEVELS,
  missedBy,
  normOf,
  ofObject,
  riskOf,
  verdictOf,
  yearEndChance,
} from "../web/figures.js";
import { EMPTY, fmt, indicatorLabel, measureOf, tr, word } from "../web/format.js";
import { holdersOf, Model, monthsOf, objectNamed, yearOf } from "../web/model.js";
import { paretoPanels } from "../web/pareto.js";
import { beyondChance, testedAsItIs } from "../web/significance.js";
import { state } from "../web/state.js";
import { dataTable } from "../web/table.js";
import { el, levelTag, link, note, nothing, onTheMap, panel, reveal, sideBySide } from "../web/widgets.js";
import { writtenOffPanel } from "../web/written_off.js";

const chosenObject = () => objectNamed(state.object);

/** Each holder of the object over its life, with the month from which it held it. */
function history(object, kind) {
  const steps = object.tenures.filter((place, i, all) => !i || place[kind] !== all[i - 1][kind]);
  if (steps.length === 1 && steps[0].since === null && object.tenures.at(-1).until === null) return steps[0][kind];
  if (steps.every((place) => place[kind] === null)) return null;
  const { until } = object.tenures.at(-1);
  const left = until === null ? "" : tr(` until ${fmt.date(until - 1)}`, ` по ${fmt.date(until - 1)}`);
  const since = (place) =>
    place.since === null ? "" : tr(` from ${fmt.date(place.since)}`, ` с ${fmt.date(place.since)}`);
  return steps.map((place) => (place[kind] ?? EMPTY) + since(place)).join(" → ") + left;
}

function about(object, period) {
  const year = period.norm_year ?? Number(period.period.slice(0, 4));
  const { line_class, regulation_repair_h } = ofObject("object_years", year, object) ?? object;
  const group = normOf(year, object, "line_group");
  const risk = period.detailed && riskOf(period, object);
  const facts = [
    [tr("Kind", "Вид"), word("kind", object.kind)],
    ...["railway", "unit", "section"].map((kind) => [placeTitle(kind), history(object, kind)]),
    [tr("Class of line", "Класс линии"), line_class],
    [tr("Line group", "Группа линий"), group],
    [tr("Regulation repair time", "Регламентное время"), `${fmt.number(regulation_repair_h, 2)} ${tr("h", "ч")}`],
    [tr("Commissioned", "Введён"), object.commissioned && fmt.date(object.commissioned)],
    [tr("Closed from", "Закрыт с"), object.decommissioned && fmt.date(object.decommissioned)],
    [
      tr("Risk", "Риск"),
      risk
        ? [levelTag(risk.level), ", ", link(risk.cell, { form: "matrix", cell: risk.cell, group, placed: null })]
        : notJudged(),
    ],
  ];
  const nearNorm =
    risk && LEVELS.indexOf(risk.level) >= LEVELS.indexOf("undesirable") && !missedBy(period, object).length;
  return el(
    "dl",
    { class: "panel facts" },
    facts.filter(([, value]) => value).map(([name, value]) => el("div", {}, el("dt", {}, name), el("dd", {}, value))),
    el(
      "div",
      { class: "screen-only" },
      el("dt", {}, tr("Map", "Карта")),
      el("dd", {}, link(tr("show", "показать"), onTheMap(object))),
    ),
    nearNorm && note(word("sentence", "little_margin")),
  );
}

/** Under an indicator's name: whether its excess is beyond chance, or the chance of one by the year's end. */
function chanceRemark(period, object, { indicator, met }) {
  const beyond = met === false ? beyondChance(period, object, indicator) : null;
  if (beyond !== null) {
    const year = fmt.period(yearOf(period));
    const text = beyond
      ? tr("the excess is beyond chance", "превышение не случайно")
      : tr("the excess may be chance", "превышение может быть случайным");
    return testedAsItIs(period) ? text : text + tr(` (over all ${year})`, ` (по всему ${year} г.)`);
  }
  const chance = met && yearEndChance(period, object, indicator);
  const percent = fmt.percent(100 * chance, 0);
  return chance > 0 && tr(`chance to end the year over: ${percent}`, `вероятность превысить к концу года: ${percent}`);
}

function verdicts(view) {
  const { object, period } = view;
  if (!inService(period, object)) {
    if (!holdersOf(object, period).length) {
      return nothing(
        tr(
          "In this period the object belonged to another division.",
          "В этом периоде объект относился к другому подразделению.",
        ),
      );
    }
    return nothing(tr("The object was not in service in this period.", "В этом периоде объект не эксплуатировался."));
  }
  const rows = INDICATORS.map((indicator) => ({ indicator, ...verdictOf(period, object, indicator) }));
  const name = ({ indicator }) => `${indicatorLabel(indicator)},\u00a0${measureOf(indicator, "object")}`;
  const show = (row) => [name(row), el("div", { class: "remark" }, chanceRemark(period, object, row))];
  const figure = (title, field) =>
    numberColumn(title, (row) => row[field], 0, {
      show: (row) => [field === "norm" && decidedMark(row.indicator, row), fmt.ofVerdict(row.indicator, row)[field]],
    });
  const actuals = actualsOf(period, object);
  const perHour = tr("/h", " 1/ч");
  return [
    dataTable("verdicts", rows, [
      textColumn(tr("Indicator", "Показатель"), name, { wrap: true, show }),
      figure(tr("Norm", "Норма"), "norm"),
      figure(tr("Actual", "Факт"), "actual"),
      numberColumn("%", (row) => row.percent, 0, {
        verdict: (row) => row,
        show: (row) => percentTag(row.indicator, row),
      }),
    ]),
    notJudgedWarning((indicator) => verdictOf(period, object, indicator).why),
    partlyHeldNote({ period, scope: Model.whole, objects: [object] }),
    decisionNotes(period.norm_year, object),
    correctionNotes(tr("Corrections of this period", "Корректировки за этот период"), correctionsIn(view)),
    objectRuleNote(period),
    actuals &&
      !period.has_gap &&
      note(
        tr("Over the period's own hours: ", "За часы самого периода: "),
        `λ12 = ${fmt.scientific(actuals.lambda12)}${perHour}; λи = ${fmt.scientific(actuals.lambda_incidents)}${perHour}; Kг12 = ${fmt.number(actuals.availability12, 6)}.`,
      ),
  ];
}

function monthsPanel(object, period) {
  const upToEnd = Model.periods.filter(
    (month) => month.kind === "month" && month.detailed && month.ends_at <= period.ends_at,
  );
  const months = upToEnd.slice(-Math.max(12, monthsOf(period).length));
  if (!months.length) return null;
  const rows = months.map((month) => actualsOf(month, object));
  const bothCharts = rows.some((row) => row?.failures) && rows.some((row) => row && row.incidents > row.failures);
  const bars = (name, count, itemStyle) => ({
    name,
    type: "bar",
    stack: "all",
    barMaxWidth: 24,
    itemStyle,
    data: rows.map((row) => row && count(row)),
  });
  const draw = (label, series) => {
    if (!series.some(({ data }) => data.some(Boolean))) return null;
    const formatter = (points) =>
      tooltip(
        fmt.period(months[points[0].dataIndex]),
        points.map(({ seriesName, value }) => `${seriesName}: ${fmt.number(value)}`),
      );
    const axes = { xAxis: monthAxis(months), yAxis: valueAxis("", { minInterval: 1, splitNumber: 3 }) };
    return chart(
      { legend: {}, grid: { left: 36, top: 26 }, tooltip: { trigger: "axis", formatter }, ...axes, series },
      {
        height: bothCharts ? 145 : 290,
        label,
        onClick: ({ dataIndex }) => reveal({ period: months[dataIndex].period, span: "alone", broke: null }),
      },
    );
  };
  const others = tr("pre-failures and deviations", "предотказы и отступления");
  if (!rows.some((row) => row?.incidents)) return null;
  return panel(
    [
      tr("Incidents by month", "Инциденты по месяцам"),
      months.some((month) => month.synthetic) && !period.synthetic && dataBadge(true),
    ],
    draw(tr("failures", "отказы"), [
      bars(tr("failures 1–2", "отказы 1–2 категории"), (row) => row.failures12, verdictStyle(false)),
      bars(tr("failures 3", "отказы 3 категории"), (row) => row.failures - row.failures12, verdictStyle(true)),
    ]),
    draw(others, [bars(others, (row) => row.incidents - row.failures, { color: COLOURS.pale })]),
  );
}

function eventPanels(view) {
  const { period } = view;
  const title = tr("Failures", "Отказы");
  if (onlyTotals(period)) return panel(title, onlyTotals(period));
  const [failures, incidents] = [failuresIn(view), incidentsIn(view)];
  const counted = (text, rows) => `${text}: ${fmt.number(rows.length)}`;
  const movedAway = correctionsIn(view).filter(
    (row) => row.applied && row.moved && !failures.some((failure) => failure.failure_id === row.failure_id),
  );
  return [
    el(
      "div",
      { class: state.broke === undefined && "revealed" },
      panel(
        counted(title, failures),
        failuresCut(period),
        failuresTable(view, failures),
        correctionNotes(tr("Not counted here", "Здесь не учитываются"), movedAway),
      ),
    ),
    writtenOffPanel(view),
    failures.some((row) => row.days_apart !== null) && panel(repeatsTitle(), repeatsTable(view, failures)),
    failures.length + incidents.length > 0 && paretoPanels(view, tr("What broke", "Что отказывало")),
    (Data.table("incidents").length > 0 || incidentsCut(period)) &&
      panel(
        counted(tr("Pre-failures and deviations", "Предотказы и отступления"), incidents),
        incidentsCut(period),
        incidentsTable(view, incidents),
      ),
  ];
}

function objectList(view) {
  const columns = [
    objectColumn(),
    textColumn(tr("Kind", "Вид"), (row) => word("kind", row.object.kind)),
    placeColumns(view),
    textColumn(
      tr("Line group", "Группа линий"),
      (row) => normOf(view.period.norm_year, row.object, "line_group") ?? row.object.line_group,
    ),
  ];
  const rows = view.objects.map((object) => ({ object }));
  return panel(tr("Choose an object", "Выберите объект"), dataTable("choose", rows, columns, { pageSize: 20 }));
}

export default {
  question: "events",
  title: () => tr("Object card", "Карточка объекта"),
  heading: () => chosenObject()?.name,
  badges: ({ period }) => period && chosenObject() && periodBadges({ period, objects: [chosenObject()] }),
  render(scopeView) {
    const [object, { period }] = [chosenObject(), scopeView];
    if (!object) return objectList(scopeView);
    const view = { ...scopeView, object };
    return [
      about(object, period),
      sideBySide(
        panel(tr("Norms and actuals", "Норма и факт"), unavailable(period, { judge: false }) ?? verdicts(view)),
        monthsPanel(object, period),
      ),
      actionsPanel(view),
      eventPanels(view),
      derivationPanel(object, period),
    ];
  },
};
