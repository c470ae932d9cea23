// Shares of objects in the bands of §4.4.2.

import { bottomAxis, COLOURS, chart, HATCHED, nameAxis, tooltip } from "../web/chart.js";
import { numberColumn, objectColumn, placeColumns, textColumn, verdictColumns } from "../web/columns.js";
import { notJudgedWarning, unavailable } from "../web/explanations.js";
import { declared, INDICATORS, rollupOf, severity, verdictOf } from "../web/figures.js";
import { capital, everydayName, fmt, indicatorLabel, indicatorName, tr } from "../web/format.js";
import { sortedBy, sum } from "../web/lists.js";
import { state } from "../web/state.js";
import { dataTable } from "../web/table.js";
import { choice, el, note, panel, reveal, revealingLink } from "../web/widgets.js";

const BAND_STYLES = [
  { color: "#cfe0ef" },
  { color: "#8db4d8" },
  { color: "#3f77ad" },
  { color: "#f0a35e", decal: HATCHED },
  { color: COLOURS.exceeded, decal: HATCHED },
];
const bandNames = () => [
  tr("up to 40%", "до 40 %"),
  tr("40–80%", "40–80 %"),
  tr("80–100%", "80–100 %"),
  tr("100–110%", "100–110 %"),
  tr("over 110%", "свыше 110 %"),
];

function sharesOf({ period, objects }, indicator, eventfulOnly) {
  const bands = BAND_STYLES.map(() => []);
  for (const object of objects) {
    const verdict = verdictOf(period, object, indicator);
    if (verdict.met === null) continue;
    if (eventfulOnly && !hadEvents(period, object, indicator)) continue;
    bands[verdict.band].push({ object, verdict });
  }
  const judged = sum(bands, (band) => band.length);
  return { indicator, bands, judged, share: (band) => (judged ? (100 * bands[band].length) / judged : null) };
}

/** The functional indicators all come from failures 1–2. */
function hadEvents(period, object, indicator) {
  const { actual } = verdictOf(period, object, declared(indicator).side === "functional" ? "lambda12" : indicator);
  return declared(indicator).uneventful === null || actual > 0;
}

function sharesChart(rows) {
  const series = bandNames().map((name, band) => ({
    name,
    type: "bar",
    stack: "all",
    barWidth: 26,
    itemStyle: BAND_STYLES[band],
    data: rows.map((row) => row.share(band)),
    label: {
      show: true,
      color: band === 2 || band === 4 ? "#fff" : COLOURS.ink,
      fontWeight: 600,
      formatter: ({ value }) => (value >= (innerWidth < 600 ? 25 : 5) ? fmt.percent(value, 0) : ""),
    },
  }));
  const formatter = ({ seriesName, seriesIndex, dataIndex, value }) =>
    tooltip(
      indicatorName(rows[dataIndex].indicator),
      `${seriesName}: ${fmt.number(rows[dataIndex].bands[seriesIndex].length)} (${fmt.percent(value)})`,
    );
  const label = tr("share of objects, %", "доля объектов, %");
  return chart(
    {
      legend: {},
      tooltip: { formatter },
      xAxis: bottomAxis(label, { max: 100 }),
      yAxis: nameAxis(
        rows.map((row) => capital(everydayName(row.indicator))),
        "break",
      ),
      grid: { top: innerWidth < 600 ? 60 : 36 },
      series,
    },
    {
      height: innerWidth < 600 ? 380 : 320,
      label,
      onClick: ({ seriesIndex, dataIndex }) => reveal({ indicator: rows[dataIndex].indicator, band: seriesIndex }),
    },
  );
}

function bandPanel(view, rows) {
  const row = rows.find(({ indicator }) => indicator === state.indicator);
  const members = /^[0-4]$/.test(state.band) && row?.bands[state.band];
  if (!members) return null;
  return panel(
    `${indicatorName(row.indicator)}: ${bandNames()[state.band]}`,
    dataTable(
      "band",
      sortedBy(members, (member) => severity(member.verdict), true),
      [objectColumn(), placeColumns(view), verdictColumns(row.indicator, (member) => member.verdict, "object")],
    ),
  );
}

export default {
  question: "shortfall",
  title: () => tr("Shares", "Доли объектов"),
  render(view) {
    const missing = unavailable(view.period);
    if (missing) return missing;
    const [among, control] = choice("among", [
      ["all", tr("All objects", "Все объекты")],
      ["eventful", tr("Only those with events", "Только с событиями")],
    ]);
    const rows = INDICATORS.map((indicator) => sharesOf(view, indicator, among === "eventful"));
    const bandColumns = bandNames().map((group, band) => {
      const count = (row) => row.bands[band].length;
      const show = (row) =>
        count(row) ? revealingLink(fmt.number(count(row)), { indicator: row.indicator, band }) : "0";
      return [
        numberColumn(tr("objects", "объектов"), count, 0, { group, show }),
        numberColumn("%", (row) => row.share(band), 1, { group }),
      ];
    });
    return [
      notJudgedWarning((indicator) => rollupOf(view.period, view.scope, indicator).why),
      panel(
        [tr("Objects by the share of the norm that they used", "Объекты по доле использованной нормы"), control],
        rows.some((row) => row.judged) && sharesChart(rows.filter((row) => row.judged)),
      ),
      panel(
        null,
        dataTable("shares", rows, [
          textColumn(tr("Indicator", "Показатель"), (row) => indicatorLabel(row.indicator), { wrap: true }),
          numberColumn(tr("Judged", "Оценено"), (row) => row.judged),
          bandColumns,
        ]),
        note(
          tr(
            "Repair times are judged only where there were failures. For availability the bands are of the allowed unavailability. A number opens its objects.",
            "Время устранения оценивается только там, где были отказы. Для коэффициента готовности берётся доля допустимой неготовности. Число открывает список объектов.",
          ),
        ),
      ),
      el("div", { class: "revealed" }, bandPanel(view, rows)),
    ];
  },
};
